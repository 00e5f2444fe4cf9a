import uuid

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.alerts.models import Alert
from buildings.events.models import Call, Event
from buildings.outbound.secrets import SecretField
from buildings.portfolio.models import User

_UP_TO_A_DAY = [MinValueValidator(1), MaxValueValidator(1440)]


class Topic(models.TextChoices):
    """What a person may choose to hear of."""

    DISPATCHES = "dispatches"
    CRITICAL = "critical", "Critical alerts"
    WARNINGS = "warnings"
    NOTICES = "notices"
    STATEMENTS = "statements"


class NotificationSettings(models.Model):
    """The one row that an admin sets."""

    class Security(models.TextChoices):
        STARTTLS = "starttls", "STARTTLS, usually on port 587"
        TLS = "tls", "TLS, usually on port 465"
        NONE = "none", "None, for a relay of your own"

    site_address = models.CharField(max_length=200, blank=True)  # With no slash at its end.
    mail_host = models.CharField(max_length=253, blank=True)  # Blank: e-mails are kept.
    mail_port = models.PositiveIntegerField(
        default=587, validators=[MinValueValidator(1), MaxValueValidator(65535)]
    )
    mail_security = models.CharField(max_length=10, choices=Security, default=Security.STARTTLS)
    mail_username = models.CharField(max_length=200, blank=True)
    mail_password = SecretField()
    mail_from = models.EmailField(blank=True)
    # None: never.
    escalate_alert_minutes = models.PositiveIntegerField(
        null=True, blank=True, default=15, validators=_UP_TO_A_DAY
    )
    escalate_dispatch_minutes = models.PositiveIntegerField(
        null=True, blank=True, default=15, validators=_UP_TO_A_DAY
    )
    escalate_to = models.ManyToManyField(User, blank=True, related_name="+")  # Nobody: every admin.

    def __str__(self) -> str:
        return "Notification settings"

    @classmethod
    def current(cls) -> "NotificationSettings":
        return cls.objects.first() or cls(pk=1)


class MailChoice(models.Model):
    """What a person wants by e-mail. Without a row, their role decides."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="mail_choice")
    topics = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"E-mail to {self.user}"


class Channel(models.Model):
    """A place besides e-mail where a person is reached."""

    class Kind(models.TextChoices):
        WEBHOOK = "webhook"
        APPRISE = "apprise", "Chat, SMS or pager"

    user = models.ForeignKey(User, models.CASCADE, related_name="channels")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=60)
    service = models.CharField(max_length=260)  # All that is shown of the address: its host, or "Slack".
    address = SecretField()
    signing_key = SecretField()  # A webhook's.
    topics = models.JSONField(default=list)
    paused_until = models.DateTimeField(null=True)  # The receiver has asked for that.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Message(models.Model):
    """One piece of news for one person in one place. It holds facts, and is put into words as it is sent."""

    class Kind(models.TextChoices):
        CALLED = "dispatch.called"
        CHANGED = "dispatch.changed"
        RELEASED = "dispatch.released"
        CANCELLED = "dispatch.cancelled"
        UNANSWERED = "dispatch.escalated"
        ALERT = "alert.opened"
        DIGEST = "alert.digest"
        UNACKNOWLEDGED = "alert.escalated"
        STATEMENT = "statement.finalised"
        TEST = "test"
        PRIVATE = "private"

    class State(models.TextChoices):
        HELD = "held"  # An alert, until it is known whether it is part of a flood.
        WAITING = "waiting"
        SENT = "sent"
        KEPT = "kept"  # An e-mail with no server or no address.
        FAILED = "failed"
        WITHDRAWN = "withdrawn"  # The person may no longer see it.

    class Priority(models.IntegerChoices):
        DISPATCH = 0
        URGENT = 1
        ORDINARY = 2

    key = models.UUIDField(default=uuid.uuid4, unique=True)  # The id that every repeat carries.
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="notifications")
    channel = models.ForeignKey(Channel, models.CASCADE, null=True, related_name="messages")  # None: e-mail.
    to = models.EmailField(blank=True)  # Blank: the person's address at the time of sending.
    kind = models.CharField(max_length=30, choices=Kind)
    priority = models.PositiveSmallIntegerField(choices=Priority)
    thread = models.CharField(max_length=80, blank=True)  # Those that share one arrive in order.
    facts = models.JSONField(default=dict)
    private_text = SecretField()  # Erased once it is sent, or has expired.

    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    queued_at = models.DateTimeField()
    due_at = models.DateTimeField()  # Of the next try. During a try, when its lease runs out.
    expires_at = models.DateTimeField()  # No try is made after this.
    try_count = models.PositiveIntegerField(default=0)
    failing_since = models.DateTimeField(null=True)
    outcome = models.CharField(max_length=300, blank=True)  # Of the last try, or why there was none.

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["state", "due_at"]),
            models.Index(fields=["thread"]),
            models.Index(fields=["queued_at"]),
        ]

    def __str__(self) -> str:
        return f"Message {self.key}"

    @property
    def address(self) -> str:
        """Of an e-mail."""
        return self.to or (self.user.email if self.user else "")


class Attempt(models.Model):
    """The delivery log. A row is written before its try, so one that was cut short shows too."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="attempts")
    number = models.PositiveIntegerField()
    to = models.CharField(max_length=260)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    outcome = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["message", "number"], name="one_attempt_a_number")]

    def __str__(self) -> str:
        return f"Try {self.number} of {self.message}"


class ToldCall(models.Model):
    """What a building that takes part was last told, so that only a difference is news."""

    call = models.OneToOneField(Call, models.CASCADE, primary_key=True, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField()
    kind = models.CharField(max_length=20, default=Event.Kind.REGULAR)
    target_kw = models.FloatField()
    asked_at = models.DateTimeField(null=True)
    is_escalated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.call)


class WatchedAlert(models.Model):
    """A critical alert that people were told of, and that has not escalated yet."""

    alert = models.OneToOneField(Alert, models.CASCADE, primary_key=True, related_name="+")
    told_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.alert)
