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
    hour_ahead = models.BooleanField(default=False)  # An appliance's next hour. It is behind no schedule.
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

    # A gate's run also keeps what persistence said and, if a model was held back, what that said.
    # Otherwise these are empty.
    persistence_kw = PackedArrayField(default=list)
    shadow_kw = PackedArrayField(default=list)
    shadow_version = models.CharField(max_length=120, blank=True, default="")
    # Parts that add up to `kw`, one after another. Of the hourly runs, only the newest keeps them.
    drivers = models.JSONField(default=list)
    drivers_kw = PackedArrayField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["meter", "origin", "at_gate", "start", "hour_ahead"], name="one_run_per_origin"
            )
        ]

    def __str__(self) -> str:
        return f"{self.meter} from {self.origin}"

    @property
    def grid(self) -> Grid:
        return Grid(self.start, self.minutes, len(self.kw))
