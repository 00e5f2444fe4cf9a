"""What people do about an alert."""

from datetime import datetime

from buildings.alerts.models import Alert, AlertNote
from buildings.audit.changes import watching
from buildings.portfolio.models import User


def acknowledge(alert: Alert, *, by: User, now: datetime) -> None:
    """Record who took the alert; the first to do so keeps it."""
    with watching(row := Alert.objects.filter(pk=alert.pk)):
        row.filter(acknowledged_at=None).update(acknowledged_by=by, acknowledged_at=now)


def snooze(alert: Alert, *, until: datetime | None) -> None:
    """Stop the alert asking for attention until then. None wakes it."""
    with watching(row := Alert.objects.unresolved().filter(pk=alert.pk)):
        row.update(snoozed_until=until)


def add_note(alert: Alert, text: str, *, by: User, now: datetime) -> AlertNote:
    return alert.notes.create(author=by, text=text, written_at=now)
