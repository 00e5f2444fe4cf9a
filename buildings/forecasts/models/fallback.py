from django.db import models

from buildings.metering.models import Meter
from forecasting.load.fallback import FallbackReason


class FallbackPeriod(models.Model):
    """A time in which persistence served a meter in place of the model, for one reason."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="fallback_periods")
    reason = models.CharField(max_length=40)
    detail = models.TextField()
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-started_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["meter"], condition=models.Q(ended_at=None), name="one_open_fallback"
            )
        ]

    def __str__(self) -> str:
        return self.detail

    @property
    def is_forced(self) -> bool:
        return self.reason == FallbackReason.FORCED
