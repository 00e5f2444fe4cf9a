from django.db import models

from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building, User
from forecasting.series.grid import Grid, from_minute


class StoredBaseline(models.Model):
    """One method's answer for one period, with its working. It is never changed, only replaced."""

    # None: the summed load of several buildings, for a rule that is set at the portfolio's level.
    building = models.ForeignKey(Building, models.CASCADE, null=True, related_name="baselines")
    start = models.DateTimeField()
    end = models.DateTimeField()
    method = models.CharField(max_length=40)
    parameters = models.JSONField(default=dict)
    grid_start = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()
    kw = PackedArrayField()  # All NaN where there is no baseline.
    reason = models.TextField(blank=True)  # Why there is none.
    low_kw = models.FloatField(null=True)  # The p10 and p90 of the period's mean, where the method has them.
    high_kw = models.FloatField(null=True)
    working = models.JSONField(default=dict)
    warnings = models.JSONField(default=list)
    made_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.method} baseline from {self.start}"

    @property
    def grid(self) -> Grid:
        return Grid(self.grid_start, self.minutes, len(self.kw))

    @property
    def timezone(self) -> str:
        """Return the clock that its days and windows are on."""
        return str(self.working.get("timezone") or (self.building.timezone if self.building else "UTC"))


class MethodSettings(models.Model):
    """Staff's parameters for a method, in comparisons and trials. No programme's rule reads them."""

    method = models.CharField(max_length=40, unique=True)
    parameters = models.JSONField()
    changed_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    changed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Parameters of {self.method}"


class Alternative(models.Model):
    """One method's baseline for a building's event, made only to be compared."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="alternatives")
    # The period and not its exclusion, so that an amended event never shows the old one's baselines.
    start = models.DateTimeField()
    end = models.DateTimeField()
    method = models.CharField(max_length=40)
    dispatched_at = models.DateTimeField(null=True)
    timezone = models.CharField(max_length=64, blank=True)  # The programme's, if it has one.
    asked_at = models.DateTimeField(null=True)  # None: it is not waiting.
    baseline = models.OneToOneField(StoredBaseline, models.SET_NULL, null=True, related_name="alternative")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["building", "start", "end", "method"], name="one_alternative")
        ]

    def __str__(self) -> str:
        return f"{self.method} from {self.start}"


class Trial(models.Model):
    """Every method on a building's placebo events. A new one takes the place of the last."""

    building = models.OneToOneField(Building, models.CASCADE, related_name="baseline_trial")
    start_minutes = models.JSONField()  # Of the placebo events, since 1970 UTC, oldest first.
    hours = models.PositiveSmallIntegerField()
    metered_kw = PackedArrayField()  # Each event's hours in turn.
    asked_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Trial of baselines at {self.building}"

    @property
    def grids(self) -> list[Grid]:
        return [Grid(from_minute(minute), 60, self.hours) for minute in self.start_minutes]


class TrialEntry(models.Model):
    """One method's baselines in a trial, as far as it has come."""

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="entries")
    method = models.CharField(max_length=40)
    parameters = models.JSONField()  # As they stood when the trial was asked for.
    kw = PackedArrayField()  # Laid out as the trial's metered load; NaN where there is no baseline.
    done_count = models.PositiveSmallIntegerField(default=0)  # Of the events.
    reason = models.TextField(blank=True)  # Why the latest event without a baseline has none.

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["trial", "method"], name="one_entry_a_method")]

    def __str__(self) -> str:
        return self.method
