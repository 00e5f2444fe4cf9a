from datetime import datetime, timedelta

from django.db import models

from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building, Programme, Resource, User
from buildings.schedules.stamps import Stamped
from forecasting.series.grid import Floats, Grid

REPLAY_DAYS = 14  # What a building's first readings bring, and the most that is caught up after downtime.
LATE_AFTER = timedelta(minutes=15)


class Schedule(Stamped):
    """The kW that one resource promises to one programme on one of its days.

    It is a draft, then closed with its gate's forecast, then frozen with its share of the pool. After that,
    only `actual_kw` changes.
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
    firm_kw = PackedArrayField()  # Its share of the programme's p10.
    own_firm_kw = PackedArrayField()  # Availability at its own forecast's p10; 0 with nothing to go on.
    expected_kw = PackedArrayField()
    high_kw = PackedArrayField()  # At its own forecast's p90.
    pooled_high_kw = PackedArrayField()  # Its share of the programme's p90.
    actual_kw = PackedArrayField()  # NaN until the readings are in.

    origin = models.DateTimeField()  # Of the forecast.
    model = models.CharField(max_length=40)
    caveat = models.TextField(blank=True)  # Why persistence served, or why nothing is promised.
    version = models.PositiveIntegerField(default=1)  # Goes up with each override.
    indicative = models.BooleanField()
    estimated = models.BooleanField(default=False)  # It rests on flexible load that is not metered.
    replayed = models.BooleanField(default=False)  # Worked out afterwards, as if live. Never promised.
    revision = models.PositiveIntegerField(default=0)  # Goes up with whatever the pool must follow.
    awaits_pooling = models.BooleanField(default=False)
    awaits_monitoring = models.BooleanField(default=False)  # It froze after its day had begun.
    closed_at = models.DateTimeField(null=True)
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

    def overlaps(self, start: datetime, end: datetime) -> bool:
        return self.start < end and self.end > start

    @property
    def pooling_gain_kw(self) -> Floats:
        return self.firm_kw - self.own_firm_kw

    @property
    def is_frozen(self) -> bool:
        return self.frozen_at is not None

    @property
    def is_late(self) -> bool:
        """Whether it froze well after its gate, as after downtime, though from what was known at the gate."""
        return self.frozen_at is not None and not self.replayed and self.frozen_at > self.gate_at + LATE_AFTER


class Scenarios(models.Model):
    """How a schedule's availability would stray, by past day. Kept only while a pool may need it."""

    schedule = models.OneToOneField(Schedule, models.CASCADE, primary_key=True, related_name="scenarios")
    packed_errors = models.BinaryField()

    def __str__(self) -> str:
        return f"Scenarios of {self.schedule}"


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


class PromiseCount(models.Model):
    """How many of a UTC day's promised intervals were metered, and how many of those held."""

    programme = models.ForeignKey(Programme, models.CASCADE, related_name="+", db_index=False)
    # None: the programme's whole portfolio.
    building = models.ForeignKey(Building, models.CASCADE, null=True, related_name="+", db_index=False)
    day = models.DateField()
    judged_count = models.PositiveSmallIntegerField()
    held_count = models.PositiveSmallIntegerField()
    own_held_count = models.PositiveSmallIntegerField()  # Of the buildings' own p10s, without pooling.

    class Meta:
        indexes = [models.Index(fields=["day"])]
        constraints = [
            models.UniqueConstraint(fields=["building", "day", "programme"], name="one_count_a_day"),
            models.UniqueConstraint(
                fields=["day", "programme"], condition=models.Q(building=None), name="one_total_count_a_day"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.held_count} of {self.judged_count} on {self.day}"


class Outlook(models.Model):
    """One resource's hourly availability to the end of next month. It promises nothing, and is replaced daily."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="outlooks")
    resource = models.OneToOneField(Resource, models.CASCADE, related_name="outlook")
    programme = models.ForeignKey(Programme, models.CASCADE, related_name="outlooks")
    origin = models.DateTimeField()  # Of the forecast, and the start of the first hour.

    firm_kw = PackedArrayField()  # As in a Schedule.
    own_firm_kw = PackedArrayField()
    expected_kw = PackedArrayField()
    high_kw = PackedArrayField()

    model = models.CharField(max_length=40)
    caveat = models.TextField(blank=True)
    awaits_pooling = models.BooleanField(default=True)
    made_at = models.DateTimeField()
    packed_errors = models.BinaryField(null=True)  # None: it stands alone.

    def __str__(self) -> str:
        return f"Outlook of {self.resource}"

    @property
    def grid(self) -> Grid:
        return Grid(self.origin, 60, len(self.expected_kw))


class AdvisedResource(models.Model):
    """Marks a flexible load as being what set points can shed, in place of a meter's reading."""

    resource = models.OneToOneField(Resource, models.CASCADE, primary_key=True, related_name="advised")

    def __str__(self) -> str:
        return f"{self.resource}, as advised"


class AdvisedShed(models.Model):
    """What the advisor said could be shed in each hour ahead. Never changed, so a gate sees what was known then."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="advised_sheds", db_index=False)
    made_at = models.DateTimeField()
    start = models.DateTimeField()
    kw = PackedArrayField()
    error_kw = models.FloatField()  # The model's, on days that it had not seen.
    reason = models.TextField(blank=True)  # Why it is all 0.

    class Meta:
        ordering = ["made_at", "pk"]
        indexes = [models.Index(fields=["building", "made_at"])]

    def __str__(self) -> str:
        return f"Advised shed of {self.building} from {self.start}"

    @property
    def grid(self) -> Grid:
        return Grid(self.start, 60, len(self.kw))
