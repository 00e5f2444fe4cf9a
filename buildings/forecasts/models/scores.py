from django.db import models

from buildings.forecasts.models.choices import Selection
from buildings.forecasts.models.fields import TallyField
from buildings.metering.models import Meter
from forecasting.trust.tally import Tally


class Tallies(models.Model):
    served = TallyField(default=Tally)  # The forecasts behind the schedules, whatever made them.
    persistence = TallyField(default=Tally)  # From the same origins, over the same intervals.
    modelled = TallyField(default=Tally)  # The model's, whether it served or ran in the shadow.

    class Meta:
        abstract = True

    @property
    def ratio(self) -> float:
        return self.served.ratio_to(self.persistence)


class DayScore(Tallies):
    """How one day's gate forecast did."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="scores", db_index=False)
    day = models.DateField()
    hour_ahead = models.BooleanField(default=False)  # Or how an appliance's forecasts from each hour did.
    origin = models.DateTimeField()
    end = models.DateTimeField()
    model_version = models.CharField(max_length=120)  # Of what served.
    checksum = models.BigIntegerField()  # Of the readings and exclusions that it was scored on.

    class Meta:
        ordering = ["day"]
        constraints = [models.UniqueConstraint(fields=["meter", "day", "hour_ahead"], name="one_score_a_day")]

    def __str__(self) -> str:
        return f"{self.meter} on {self.day}"


class Trust(Tallies):
    """Where a meter's forecasts stand, in one row. The tallies are those of its last four weeks."""

    meter = models.OneToOneField(Meter, models.CASCADE, related_name="trust")
    judged_at = models.DateTimeField()  # On the building's clock.
    day_count = models.PositiveSmallIntegerField(default=0)
    recent_mae_kw = models.FloatField(null=True)
    usual_mae_kw = models.FloatField(null=True)
    drifting_since = models.DateTimeField(null=True)
    hour_served = TallyField(default=Tally)  # An appliance's forecasts an hour ahead,
    hour_persistence = TallyField(default=Tally)  # and persistence beside them.

    model = models.CharField(max_length=40)  # The one chosen, even while persistence serves in its place.
    is_pinned = models.BooleanField(default=False)
    model_version = models.CharField(max_length=120)  # Of what made the newest forecast.
    weather = models.CharField(max_length=20)

    selection_due_at = models.DateTimeField(null=True, db_index=True)  # An appliance has no selections.
    selection_trigger = models.CharField(
        max_length=10, choices=Selection.Trigger, default=Selection.Trigger.ROUTINE
    )

    def __str__(self) -> str:
        return f"Trust in {self.meter}"

    @property
    def growth(self) -> float | None:
        """Return the model's recent error over its usual one."""
        if self.recent_mae_kw is None or not self.usual_mae_kw:
            return None
        return self.recent_mae_kw / self.usual_mae_kw
