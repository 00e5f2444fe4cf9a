from functools import lru_cache

from django.db import models

from buildings.events.models import Event
from buildings.openadr.incoming import IncomingEvent
from buildings.openadr.models.connections import Connection
from buildings.openadr.models.mappings import KEY_LENGTH, RemoteProgramme
from buildings.tariffs.models import PriceFile

_read = lru_cache(maxsize=32)(IncomingEvent.from_json)


class ReceivedEvent(models.Model):
    """The latest version of one of the server's events, and what came of it."""

    class Outcome(models.TextChoices):
        WAITING = "waiting", "Not yet looked at"
        TAKEN = "taken"
        PARTLY_TAKEN = "partly_taken", "Partly taken"
        REFUSED = "refused"
        DECLINED = "declined"  # By staff, who cancelled our event or ignore its programme.
        NOTED = "noted", "Nothing to do"
        CANCELLED = "cancelled"

    NEEDS_ATTENTION = (Outcome.REFUSED, Outcome.PARTLY_TAKEN)

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="received")
    key = models.CharField(max_length=KEY_LENGTH)  # The server's id.
    name = models.CharField(max_length=200, blank=True)
    remote_programme = models.ForeignKey(RemoteProgramme, models.CASCADE, related_name="received")
    content = models.TextField()  # An IncomingEvent. As text, since PostgreSQL's JSON refuses some strings.
    digest = models.CharField(max_length=64)
    first_seen_at = models.DateTimeField()
    changed_at = models.DateTimeField()  # When this version was first seen.
    offsets_seconds = models.JSONField(default=dict)  # Random shifts, each drawn once.
    start = models.DateTimeField(null=True)  # Shifted. None: it has no intervals.
    end = models.DateTimeField(null=True)  # None: nor that, or it has no end.

    outcome = models.CharField(max_length=20, choices=Outcome, default=Outcome.WAITING)
    reason = models.TextField(blank=True)
    is_closed = models.BooleanField(default=False)  # Over or cancelled, so only a change is followed.
    events: "models.ManyToManyField[Event, Part]" = models.ManyToManyField(
        Event, through="Part", related_name="received"
    )
    price_files = models.ManyToManyField(PriceFile, related_name="+")
    answer_sent = models.CharField(max_length=100, blank=True)  # The client's note of what it last said.

    class Meta:
        ordering = ["-first_seen_at", "-pk"]
        indexes = [models.Index(fields=["connection", "is_closed"])]
        constraints = [models.UniqueConstraint(fields=["connection", "key"], name="one_received_event")]

    def __str__(self) -> str:
        return self.name or self.key

    @property
    def incoming(self) -> IncomingEvent:
        return _read(self.content)

    @property
    def opts_in(self) -> bool:
        """It can change with no word from the server: a mapping is mended, or staff cancel our event."""
        return self.outcome not in (self.Outcome.REFUSED, self.Outcome.DECLINED)


class Part(models.Model):
    """One unbroken stretch of shedding, which is one event of ours."""

    received = models.ForeignKey(ReceivedEvent, models.CASCADE, related_name="parts")
    event = models.OneToOneField(Event, models.CASCADE, related_name="+")
    # What was last asked for. While that stays the same, so do staff's amendments.
    start = models.DateTimeField()
    end = models.DateTimeField()
    digest = models.CharField(max_length=64)
    is_withdrawn = models.BooleanField(default=False)  # By the server, and not by staff.

    class Meta:
        ordering = ["start", "pk"]

    def __str__(self) -> str:
        return f"{self.event} for {self.received}"


class Report(models.Model):
    """One report that has come due."""

    class State(models.TextChoices):
        DUE = "due"
        SENDING = "sending"  # It may have arrived, so the server is asked before it is sent again.
        SENT = "sent"
        FAILED = "failed"

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="reports")
    received = models.ForeignKey(ReceivedEvent, models.CASCADE, null=True, related_name="reports")
    key = models.CharField(max_length=KEY_LENGTH)  # The same whenever this report is worked out.
    kind = models.CharField(max_length=128)  # What the server calls it, such as USAGE.
    state = models.CharField(max_length=10, choices=State, default=State.DUE)
    due_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    remote_id = models.CharField(max_length=KEY_LENGTH, blank=True)
    content = models.TextField(blank=True)  # As last sent.
    is_complete = models.BooleanField(default=True)  # If not, it is corrected as readings come.
    attempts = models.PositiveIntegerField(default=0)
    next_try_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["-due_at", "-pk"]
        constraints = [models.UniqueConstraint(fields=["connection", "key"], name="one_report_a_key")]

    def __str__(self) -> str:
        return f"{self.kind} report"
