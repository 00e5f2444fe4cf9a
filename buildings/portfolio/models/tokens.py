from datetime import datetime

from django.db import models
from django.utils import timezone

from buildings.portfolio.models.people import User
from buildings.portfolio.models.sites import Building


class ApiToken(models.Model):
    """Only a digest is kept, so a copy of the database holds no usable token."""

    class Scope(models.TextChoices):
        FULL = "full", "Do all that its person may"
        READ = "read", "Only read"
        READINGS = "readings", "Only send one building's readings"

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, blank=True)
    prefix = models.CharField(max_length=12)  # Enough to tell tokens apart in a list.
    digest = models.CharField(max_length=64, unique=True)
    scope = models.CharField(max_length=10, choices=Scope, default=Scope.FULL)
    building = models.ForeignKey(Building, models.CASCADE, null=True, related_name="+")  # For READINGS.
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)
    # The row stays, so that a meter that still sends it is not taken for someone guessing.
    revoked_at = models.DateTimeField(null=True)
    used_at = models.DateTimeField(null=True)
    used_from = models.CharField(max_length=50, blank=True, default="")

    class Meta:
        ordering = ["-created_at", "-pk"]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    def has_expired(self, now: datetime) -> bool:
        return self.expires_at is not None and self.expires_at <= now


class RequestCount(models.Model):
    """One token's requests, or one address's wrong tokens, in the latest minute that had any."""

    caller = models.CharField(max_length=80, primary_key=True)
    minute = models.BigIntegerField(db_index=True)  # Since 1970.
    total = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.total} from {self.caller}"


class IdempotencyKey(models.Model):
    """What a request with this key made, so that a repeat makes nothing more."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)  # Of the request's address and body.
    made_id = models.BigIntegerField(null=True)  # None only within the transaction that makes it.
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_request_a_key")]

    def __str__(self) -> str:
        return self.key
