from django.db import models

from buildings.metering.models import Meter
from buildings.packing import PackedArrayField
from forecasting.load.history import WeatherUse
from forecasting.series.grid import Grid


class ForecastRun(models.Model):
    """One meter's forecast from one origin. NaN marks an interval with nothing to go on."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="forecasts", db_index=False)
    origin = models.DateTimeField()  # It uses no reading that ended after this.
    at_gate = models.BooleanField(default=False)  # Made at a gate closure, for the day that then froze.
    start = models.DateTimeField()
    end = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()
    kw = PackedArrayField()
    p10_kw = PackedArrayField()
    p90_kw = PackedArrayField()
    model = models.CharField(max_length=40)
    model_version = models.CharField(max_length=120)
    fences = models.JSONField(null=True)  # The outlier fences recorded when the model was fitted.
    fallback_reason = models.CharField(max_length=40, blank=True)
    weather = models.CharField(max_length=20, default=WeatherUse.RECENT.value)
    made_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["meter", "origin", "at_gate", "start"], name="one_run_per_origin")
        ]

    def __str__(self) -> str:
        return f"{self.meter} from {self.origin}"

    @property
    def grid(self) -> Grid:
        return Grid(self.start, self.minutes, len(self.kw))


class FittedModel(models.Model):
    """A cache that every worker can reach. Whatever is missing or unreadable is fitted again."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="fitted_models", db_index=False)
    key = models.CharField(max_length=120)
    blob = models.BinaryField()
    fitted_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["meter", "key"], name="one_fitted_model_per_key")]

    def __str__(self) -> str:
        return self.key


class PortfolioModel(models.Model):
    """A fit across many buildings. Like FittedModel, it is only a cache."""

    key = models.CharField(max_length=120, unique=True)
    blob = models.BinaryField()
    meter_days = models.PositiveIntegerField()  # What the portfolio spanned when it was fitted.
    fitted_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.key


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
