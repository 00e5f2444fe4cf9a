from datetime import date, datetime, time, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.portfolio.models.sites import Building
from buildings.portfolio.validators import validate_timezone
from forecasting.series.grid import Grid, local_time


class Programme(models.Model):
    """A buyer of demand response."""

    name = models.CharField(max_length=100, unique=True)
    timezone = models.CharField(
        "time zone",
        max_length=64,
        blank=True,
        validators=[validate_timezone],
        help_text="Leave empty to use each building's own days and clock.",
    )
    interval_minutes = models.PositiveSmallIntegerField(
        "interval", default=60, choices=[(15, "15 minutes"), (30, "30 minutes"), (60, "1 hour")]
    )
    gate_time = models.TimeField("gate closure", default=time(10))
    gate_days_before = models.PositiveSmallIntegerField(
        "days before", default=1, validators=[MinValueValidator(1), MaxValueValidator(6)]
    )
    call_minutes = models.PositiveIntegerField(
        "length of a call, minutes",
        default=60,
        validators=[MinValueValidator(1), MaxValueValidator(1440)],
        help_text="A battery or generator is scheduled at the power that it can average for this long.",
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def default(cls) -> "Programme":
        """Return the programme that a new resource joins."""
        return cls.objects.first() or cls.objects.get_or_create(name="Day-ahead capacity")[0]

    @classmethod
    def lock(cls, only: int | None = None) -> None:
        """Wait for other writers of the programme with that id, or of any. Needs a transaction."""
        rows = cls.objects.all() if only is None else cls.objects.filter(pk=only)
        list(rows.order_by("pk").select_for_update(no_key=True).values_list("pk"))

    def timezone_for(self, building: Building) -> str:
        return self.timezone or building.timezone

    def grid_of(self, day: date, building: Building) -> Grid:
        return Grid.of_days(day, day, self.timezone_for(building), self.interval_minutes)

    def gate_of(self, day: date, building: Building) -> datetime:
        """Return when that day's schedule freezes."""
        gate_day = day - timedelta(days=self.gate_days_before)
        return local_time(gate_day, self.gate_time, self.timezone_for(building))
