from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.outbound.addresses import keeps_secrets, validate_web_address
from buildings.outbound.secrets import SecretField


class Connection(models.Model):
    """One utility's server (VTN), and who we are to it. Save an admin's changes with `connections.save`."""

    class Version(models.TextChoices):
        V3_1 = "3.1", "3.1"
        V3_0 = "3.0", "3.0"
        V2_0B = "2.0b", "2.0b"

    class Status(models.TextChoices):
        OFF = "off", "Switched off"
        WAITING = "waiting", "Not yet heard from"
        CONNECTED = "connected"
        FAILING = "failing"
        SILENT = "silent"

    name = models.CharField(max_length=100, unique=True)
    version = models.CharField("OpenADR version", max_length=4, choices=Version, default=Version.V3_1)
    url = models.CharField("server's address", max_length=500, validators=[validate_web_address])
    ven_name = models.CharField("VEN name", max_length=128, help_text="What the server knows you as.")
    is_enabled = models.BooleanField("switched on", default=True)
    poll_seconds = models.PositiveIntegerField(
        "ask for events every, seconds",
        default=60,
        validators=[MinValueValidator(1), MaxValueValidator(3600)],
    )
    silent_after_minutes = models.PositiveIntegerField(
        "silent after, minutes",
        default=10,
        validators=[MinValueValidator(1), MaxValueValidator(1440)],
        help_text="How long the server may go unheard before an alert is raised.",
    )

    # Version 3.
    client_id = models.CharField(max_length=500, blank=True)
    client_secret = SecretField()
    token_url = models.CharField(
        "token address",
        max_length=500,
        blank=True,
        validators=[validate_web_address],
        help_text="Leave empty to use the server's own.",
    )
    scope = models.CharField(max_length=500, blank=True, help_text="Only if the utility gave you one.")
    # Version 2.0b.
    ven_id = models.CharField("VEN id", max_length=200, blank=True, help_text="Only if you were given one.")
    vtn_fingerprint = models.CharField("server's fingerprint", max_length=100, blank=True)
    signs_messages = models.BooleanField("sign our messages", default=False)

    # In PEM. See `tls`.
    certificate = SecretField()
    private_key = SecretField()
    authority = SecretField()  # Trusted in place of the usual ones.
    verifies_server = models.BooleanField("check the server's certificate", default=True)

    revision = models.PositiveIntegerField(default=1, editable=False)  # A new one restarts the client.
    changed_at = models.DateTimeField(editable=False)
    memory = models.JSONField(default=dict, editable=False)  # The client's own, across restarts. No secrets.
    lease_holder = models.CharField(max_length=32, blank=True, editable=False)
    lease_until = models.DateTimeField(null=True, editable=False)
    awaited_since = models.DateTimeField(editable=False)  # When it was added, or last switched on.
    last_contact_at = models.DateTimeField(null=True, editable=False)
    last_error = models.TextField(blank=True, editable=False)  # Blank once the server answers again.
    last_error_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        errors = {
            name: "Use https://, so that events and secrets are encrypted on their way."
            for name in ("url", "token_url")
            if getattr(self, name).startswith("http://") and not keeps_secrets(getattr(self, name))
        }
        if self.poll_seconds and self.poll_seconds * 2 > (self.silent_after_minutes or 1440) * 60:
            errors["silent_after_minutes"] = "Allow at least twice the time between requests."
        if errors:
            raise ValidationError(errors)

    @property
    def unheard_since(self) -> datetime:
        return max(self.last_contact_at or self.awaited_since, self.awaited_since)

    def status_at(self, now: datetime) -> Status:
        if not self.is_enabled:
            return self.Status.OFF
        if now - self.unheard_since >= timedelta(minutes=self.silent_after_minutes):
            return self.Status.SILENT
        if self.last_error:
            return self.Status.FAILING
        return self.Status.CONNECTED if self.last_contact_at == self.unheard_since else self.Status.WAITING


class LogEntry(models.Model):
    """What happened on a connection. Only the latest are kept."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="log")
    text = models.TextField()
    is_error = models.BooleanField(default=False)
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text
