from django.db import models

from buildings.metering.models import Meter
from forecasting.appliances.flexibility.conditions import Condition


class ApplianceCheck(models.Model):
    """What an appliance's latest readings say of it."""

    meter = models.OneToOneField(Meter, models.CASCADE, primary_key=True, related_name="last_check")
    checked_at = models.DateTimeField()
    condition = models.CharField(max_length=40)
    detail = models.TextField(blank=True)  # What was seen,
    cure = models.TextField(blank=True)  # and what to do about it.
    usual_kw = models.FloatField()  # Its mean over four weeks.

    def __str__(self) -> str:
        return self.condition

    @property
    def is_doubted(self) -> bool:
        return Condition(self.condition).is_doubt

    @property
    def is_misread(self) -> bool:
        return Condition(self.condition).is_misreading
