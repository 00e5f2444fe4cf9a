"""Who chose a meter's model. Rows are only added, so the choice at any past moment can be looked up."""

from django.db import models

from buildings.metering.models import Meter
from buildings.portfolio.models import User
from forecasting.load.models import PERSISTENCE


class Pin(models.Model):
    """Staff's word on which model serves. It lies over any selection, until the next pin."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="pins")
    model = models.CharField(max_length=40, blank=True)  # Empty hands the choice back to selection.
    reason = models.CharField(max_length=500)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["-made_at", "-pk"]

    def __str__(self) -> str:
        if self.model == PERSISTENCE:
            return "Forced fallback"
        return f"Pinned {self.model}" if self.model else "Back to automatic"


class Selection(models.Model):
    """One comparison of the candidates, and the model that it chose."""

    class Trigger(models.TextChoices):
        ASKED = "asked", "Staff asked"
        DRIFT = "drift"
        ROUTINE = "routine"

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="selections")
    trigger = models.CharField(max_length=10, choices=Trigger)
    made_at = models.DateTimeField()
    first_day = models.DateField()  # Of the validation.
    last_day = models.DateField()
    day_count = models.PositiveSmallIntegerField()  # Those of them that could be scored.
    model = models.CharField(max_length=40)
    reason = models.TextField()
    entries = models.JSONField(default=list)  # Each has model, sums (of a Tally) and days_won.
    withdrawn = models.JSONField(default=dict)  # By model, why it took no part.
    settings = models.JSONField(default=dict)  # By model, what tuning chose.
    tuning_report = models.JSONField(null=True)

    class Meta:
        ordering = ["-made_at", "-pk"]

    def __str__(self) -> str:
        return self.reason
