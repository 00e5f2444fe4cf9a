from django.db import models

from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building
from forecasting.series.grid import Grid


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
