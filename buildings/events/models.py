from collections.abc import Collection
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Self

from django.db import models

from buildings.baselines.models import StoredBaseline
from buildings.metering.models import Exclusion
from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building, Programme, User
from forecasting.series.grid import Grid, Period, floor_to_interval

if TYPE_CHECKING:
    from forecasting.programmes.terms import Terms


class Event(models.Model):
    """One call to curtail: notice, a ramp to the reduction deadline, the sustained response, and recovery."""

    class Kind(models.TextChoices):
        REGULAR = "regular"
        TEST = "test"  # It counts towards performance, but not towards the programme's limits.
        VOLUNTARY = "voluntary"  # Outside the terms: energy is paid, and nothing is penalised.

    class Status(models.TextChoices):
        COMING = "coming"
        RUNNING = "running"
        RECOVERING = "recovering"
        OVER = "over"
        CANCELLED = "cancelled"

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.REGULAR)
    timezone = models.CharField(max_length=64)  # The programme's clock when it was made.
    day = models.DateField()  # On that clock, of its start.
    # The programme's own zone at that time. Blank: each building's baseline follows its own days.
    baseline_timezone = models.CharField(max_length=64, blank=True)
    notified_at = models.DateTimeField()
    ramp_start = models.DateTimeField()
    start = models.DateTimeField()  # The reduction deadline.
    end = models.DateTimeField()
    recovery_end = models.DateTimeField()
    target_kw = models.FloatField()
    confidence_pct = models.PositiveSmallIntegerField(default=90)
    firm_kw = models.FloatField(null=True)  # What the chosen buildings give at that confidence.
    # In place of the programme's price, where each event has its own.
    energy_per_kwh = models.DecimalField(max_digits=12, decimal_places=5, null=True)
    note = models.CharField(max_length=500, blank=True)
    only_building_ids = models.JSONField(null=True, editable=False)  # Those that the buyer named. None: any.
    terms_number = models.PositiveIntegerField()
    terms_json = models.JSONField()  # As they stood, so that later terms change nothing here.
    is_recorded = models.BooleanField(default=False)  # Entered after it had ended.
    version = models.PositiveIntegerField(default=1)  # Goes up with each amendment.
    created_at = models.DateTimeField()
    cancelled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-start", "-pk"]
        indexes = [models.Index(fields=["recovery_end"])]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(end__gt=models.F("start")), name="event_ends_after_start"
            )
        ]

    def __str__(self) -> str:
        return f"Event {self.pk}"

    @cached_property
    def terms(self) -> "Terms":
        from forecasting.programmes.terms import Terms

        return Terms.from_json(self.terms_json)

    @property
    def period(self) -> Period:
        return self.start, self.end

    @property
    def hours(self) -> float:
        return (self.end - self.start) / timedelta(hours=1)

    @property
    def minutes(self) -> int:
        return (self.end - self.start) // timedelta(minutes=1)

    def grid(self, minutes: int) -> Grid:
        """Return the intervals that the sustained response touches."""
        return Grid.spanning(floor_to_interval(self.start, minutes, self.timezone), self.end, minutes)

    @property
    def live_grid(self) -> Grid:
        """From the hours that an adjustment looks at, to the end of the recovery."""
        first = floor_to_interval(self.start - timedelta(hours=4), 60, self.timezone)
        return Grid.spanning(first, self.recovery_end + timedelta(hours=1), 5)

    def status_at(self, now: datetime) -> Status:
        if self.cancelled_at:
            return self.Status.CANCELLED
        if now < self.end:
            return self.Status.COMING if now < self.start else self.Status.RUNNING
        return self.Status.RECOVERING if now < self.recovery_end else self.Status.OVER


class CallQuerySet(models.QuerySet["Call"]):
    def taking_part(self) -> Self:
        """Those that are measured and settled. Silence is not a refusal."""
        return self.filter(state__in=[Call.State.CALLED, Call.State.ACCEPTED], event__cancelled_at=None)

    def standing(self) -> Self:
        """The same, with those that are only proposed."""
        return self.exclude(state__in=[Call.State.DECLINED, Call.State.RELEASED]).filter(
            event__cancelled_at=None
        )

    def touched(self, event: Event, call_ids: Collection[int] | None) -> Self:
        """Those that an `event_changed` is about."""
        return self.filter(event=event) if call_ids is None else self.filter(event=event, pk__in=call_ids)

    def with_delivery(self) -> Self:
        """Fetch what `delivery_of` reads, and not the baselines' working, which is most of their size."""
        unread = [
            f"{each}__{name}" for each in ("baseline", "best_estimate") for name in ("working", "parameters")
        ]
        return self.select_related("building", "baseline", "best_estimate").defer(*unread)


class Call(models.Model):
    """One building's part in an event."""

    class State(models.TextChoices):
        PROPOSED = "proposed"  # Only staff see it.
        CALLED = "called", "No answer yet"
        ACCEPTED = "accepted"
        DECLINED = "declined"
        RELEASED = "released"

    event = models.ForeignKey(Event, models.CASCADE, related_name="calls")
    building = models.ForeignKey(Building, models.PROTECT, related_name="calls")
    state = models.CharField(max_length=20, choices=State)
    target_kw = models.FloatField()  # Its part of the event's.
    expected_kw = models.FloatField(null=True)  # What its resources should give.
    called_at = models.DateTimeField(null=True)  # Its time to ramp, and its baseline, go by this.
    asked_again_at = models.DateTimeField(null=True)  # For a new answer, after an amendment.
    answered_at = models.DateTimeField(null=True)
    answered_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    reason = models.CharField(max_length=300, blank=True)  # For declining or being released.
    # For the live view, and replaced as readings come. A settlement keeps its own.
    baseline = models.ForeignKey(StoredBaseline, models.SET_NULL, null=True, related_name="+")
    best_estimate = models.ForeignKey(StoredBaseline, models.SET_NULL, null=True, related_name="+")
    metered_kw = PackedArrayField(default=list)  # On the event's `live_grid`; empty until tracked.
    exclusions = models.ManyToManyField(Exclusion, related_name="+")

    objects = CallQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["event", "building"], name="one_call_a_building")]

    def __str__(self) -> str:
        return f"{self.building} in {self.event}"

    @property
    def edition(self) -> str:
        """What differs whenever something else is asked of the building."""
        return f"{self.event.version}:{self.target_kw:.3f}"

    @property
    def asked_at(self) -> datetime | None:
        return self.asked_again_at or self.called_at

    @property
    def takes_part(self) -> bool:
        return self.state in (self.State.CALLED, self.State.ACCEPTED)

    @property
    def due_at(self) -> datetime:
        """When its load must be down: at the start or, if it was called late, after the event's time to ramp."""
        event = self.event
        called_at = (self.called_at or event.ramp_start).replace(second=0, microsecond=0)
        return min(event.start + max(called_at - event.ramp_start, timedelta()), event.end)


class LogEntry(models.Model):
    """Who did what to an event. Never changed."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="log")
    # None: it is about all.
    building = models.ForeignKey(Building, models.CASCADE, null=True, related_name="+")
    text = models.TextField()
    made_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text
