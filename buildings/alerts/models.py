from datetime import datetime
from typing import Self

from django.db import models

from buildings.portfolio.models import Building, User


class AlertQuerySet(models.QuerySet["Alert"]):
    def unresolved(self) -> Self:
        return self.filter(resolved_at=None)

    def needing_attention(self, now: datetime) -> Self:
        return self.unresolved().filter(acknowledged_at=None).exclude(snoozed_until__gt=now)


class Alert(models.Model):
    """One episode. It opens, may be acknowledged or snoozed, and resolves itself."""

    class Kind(models.TextChoices):
        SHORTFALL = "shortfall"
        SURPLUS = "surplus"
        SILENT = "silent", "Silent meter"
        STUCK = "stuck", "Stuck meter"
        DEAD = "dead", "Dead meter"
        FALLBACK = "fallback"
        DRIFT = "drift", "Model drift"
        UNDER_DELIVERY = "under_delivery", "Under-delivery"
        UNCOVERED = "uncovered", "Uncovered event"
        SILENT_CONNECTION = "silent_connection", "Silent connection"
        REFUSED_EVENT = "refused_event", "Refused event"

    FOUND_BY_MONITORING = (Kind.SHORTFALL, Kind.SURPLUS, Kind.STUCK, Kind.DEAD)

    class Status(models.TextChoices):
        OPEN = "open"
        ACKNOWLEDGED = "acknowledged"
        SNOOZED = "snoozed"
        RESOLVED = "resolved"

    # None: the portfolio's.
    building = models.ForeignKey(Building, models.CASCADE, null=True, related_name="alerts")
    kind = models.CharField(max_length=20, choices=Kind)
    subject = models.CharField(max_length=50, blank=True)  # Tells apart the portfolio's alerts of one kind.
    summary = models.TextField()
    likely_cause = models.TextField(blank=True)
    deviation_kw = models.FloatField(null=True)  # Mean of actual minus scheduled.
    replayed = models.BooleanField(default=False)

    started_at = models.DateTimeField()  # When the trouble began.
    opened_at = models.DateTimeField()  # When it was found; in a replay, when it would have been.
    resolved_at = models.DateTimeField(null=True)  # When the trouble ended.
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    snoozed_until = models.DateTimeField(null=True)

    objects = AlertQuerySet.as_manager()

    class Meta:
        ordering = ["-started_at", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["building", "kind"], condition=models.Q(resolved_at=None), name="one_open_alert"
            ),
            models.UniqueConstraint(
                fields=["kind", "subject"],
                condition=models.Q(resolved_at=None, building=None),
                name="one_open_portfolio_alert",
            ),
        ]

    def __str__(self) -> str:
        if self.subject:  # Its summary says which.
            return self.get_kind_display()
        return f"{self.get_kind_display()} at {self.building or 'the portfolio'}"

    def status_at(self, now: datetime) -> Status:
        if self.resolved_at:
            return self.Status.RESOLVED
        if self.snoozed_until and self.snoozed_until > now:
            return self.Status.SNOOZED
        return self.Status.ACKNOWLEDGED if self.acknowledged_at else self.Status.OPEN


class AlertNote(models.Model):
    """What staff wrote about an alert, for each other."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="notes")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    text = models.TextField(max_length=2000)
    written_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text
