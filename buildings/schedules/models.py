from datetime import timedelta

from django.db import models

from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building, Programme, Resource, User
from forecasting.series.grid import Grid

LATE_AFTER = timedelta(minutes=15)


class Schedule(models.Model):
    """The kW that one resource promises to one programme on one of its days.

    Once it is frozen, only `actual_kw` changes.
    """

    building = models.ForeignKey(Building, models.CASCADE, related_name="schedules", db_index=False)
    resource = models.ForeignKey(Resource, models.RESTRICT, related_name="schedules", db_index=False)
    programme = models.ForeignKey(Programme, models.PROTECT, related_name="schedules")
    day = models.DateField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()
    gate_at = models.DateTimeField()

    scheduled_kw = PackedArrayField()  # The promise: firm, or what staff put in its place.
    firm_kw = PackedArrayField()  # Availability at the forecast's p10; 0 with nothing to go on.
    expected_kw = PackedArrayField()
    high_kw = PackedArrayField()  # At the forecast's p90.
    actual_kw = PackedArrayField()  # NaN until the readings are in.

    origin = models.DateTimeField()  # Of the forecast.
    model = models.CharField(max_length=40)
    caveat = models.TextField(blank=True)  # Why persistence served, or why nothing is promised.
    version = models.PositiveIntegerField(default=1)  # Goes up with each override.
    indicative = models.BooleanField()
    replayed = models.BooleanField(
        default=False
    )  # Worked out afterwards, as if live. Never promised to anyone.
    frozen_at = models.DateTimeField(null=True)
    frozen_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # None: by the gate.

    class Meta:
        ordering = ["day", "resource_id"]
        indexes = [
            models.Index(fields=["building", "end"]),
            models.Index(fields=["end"]),
            models.Index(fields=["gate_at"], condition=models.Q(frozen_at=None), name="drafts_by_gate"),
        ]
        constraints = [models.UniqueConstraint(fields=["resource", "day"], name="one_schedule_a_day")]

    def __str__(self) -> str:
        return f"{self.resource} on {self.day}"

    @property
    def grid(self) -> Grid:
        return Grid(self.start, self.minutes, len(self.scheduled_kw))

    @property
    def is_frozen(self) -> bool:
        return self.frozen_at is not None

    @property
    def is_late(self) -> bool:
        """Whether it froze well after its gate, as after downtime, though from what was known at the gate."""
        return self.frozen_at is not None and not self.replayed and self.frozen_at > self.gate_at + LATE_AFTER


class Override(models.Model):
    """Staff's figure for part of a draft. Later ones lie over earlier ones, and none is ever changed."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="overrides")
    version = models.PositiveIntegerField()  # The schedule's, once this was applied.
    start = models.DateTimeField()
    end = models.DateTimeField()
    kw = models.FloatField(null=True)  # None hands the period back to the forecast.
    reason = models.CharField(max_length=500)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint(fields=["schedule", "version"], name="one_override_a_version")]

    def __str__(self) -> str:
        return self.reason
