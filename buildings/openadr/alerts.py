"""Alerts for a server that is not heard from, and for an event that could not be taken."""

from datetime import datetime, timedelta

from buildings.alerts.episodes import Episode, reconcile, reconcile_subjects
from buildings.alerts.models import Alert
from buildings.events.wording import minutes_text
from buildings.openadr.models import Connection, ReceivedEvent


def alert_on_silence(now: datetime) -> None:
    """It reads only the database, so it notices a dead relay too."""
    silent = {
        f"connection {each.pk}": _silence(each, now)
        for each in Connection.objects.all()
        if each.status_at(now) == Connection.Status.SILENT
    }
    reconcile_subjects(Alert.Kind.SILENT_CONNECTION, silent, now)


def alert_on_outcome(received: ReceivedEvent, now: datetime) -> None:
    """The caller holds the connection's lock."""
    episodes = []
    if received.outcome in ReceivedEvent.NEEDS_ATTENTION and not received.is_closed:
        fate = "was taken only in part" if received.opts_in else "could not be taken"
        episodes.append(
            Episode(now, None, now, f"“{received}” from {received.connection} {fate}.", received.reason)
        )
    reconcile(None, Alert.Kind.REFUSED_EVENT, episodes, now=now, subject=f"received event {received.pk}")


def resolve_orphans(now: datetime) -> None:
    """Those of connections that are deleted or switched off."""
    alerts = Alert.objects.unresolved().filter(kind=Alert.Kind.REFUSED_EVENT)
    subjects = set(alerts.values_list("subject", flat=True))
    live = ReceivedEvent.objects.filter(is_closed=False, connection__is_enabled=True)
    for subject in subjects - {f"received event {pk}" for pk in live.values_list("pk", flat=True)}:
        reconcile(None, Alert.Kind.REFUSED_EVENT, [], now=now, subject=subject)


def source_of(alert: Alert) -> Connection | ReceivedEvent | None:
    """Return what one of these alerts is about, if that still exists."""
    key = alert.subject.rpartition(" ")[2]
    if alert.kind == Alert.Kind.SILENT_CONNECTION:
        return Connection.objects.filter(pk=int(key or 0)).first()
    if alert.kind == Alert.Kind.REFUSED_EVENT:
        return ReceivedEvent.objects.filter(pk=int(key or 0)).first()
    return None


def _silence(connection: Connection, now: datetime) -> Episode:
    length = minutes_text((now - connection.unheard_since) // timedelta(minutes=1))
    if connection.lease_until is None or connection.lease_until < now:
        cause = "No relay is running, so nobody is asking the server."
    else:
        cause = connection.last_error or "The server has not answered."
    summary = f"Nothing has been heard from {connection} for {length}. Its events may be missed."
    return Episode(connection.unheard_since, None, now, summary, cause)
