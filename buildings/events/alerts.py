"""Alerts while there is still time to act: an event that lacks buildings, or one that is falling short."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db import transaction

from buildings.alerts.episodes import Episode, reconcile, reconcile_subjects
from buildings.alerts.models import Alert
from buildings.alerts.wording import kw_text
from buildings.events.delivery import Delivery, delivery_of, total_of
from buildings.events.models import Call, Event
from buildings.events.wording import minutes_text, period_text
from buildings.jobs.kinds import Save
from buildings.portfolio.models import Building, PortfolioSettings

COVER_MATTERS_WITHIN = timedelta(hours=24)
_SUBJECT = "event "


def alert_on_events(now: datetime) -> None:
    judged(now)()


def judged(now: datetime) -> Save:
    """Compute, and return what saves the alerts."""
    events = Event.objects.filter(cancelled_at=None, end__gt=now, start__lt=now + COVER_MATTERS_WITHIN)
    uncovered, short_in_total, short = {}, {}, dict[Building, Episode]()
    for event in events:
        if lack := _lack_of_cover(event, now):
            summary = f"{event}, on {period_text(event)}, is not covered."
            uncovered[_subject(event)] = Episode(now, None, now, summary, lack)
        if event.start <= now:
            for building, episode in _under_deliveries(event, now):
                if building:  # It is in one event at a time.
                    short[building] = episode
                else:
                    short_in_total[_subject(event)] = episode

    @transaction.atomic
    def save() -> None:
        reconcile_subjects(Alert.Kind.UNCOVERED, uncovered, now)
        reconcile_subjects(Alert.Kind.UNDER_DELIVERY, short_in_total, now)
        _keep_buildings_alerts(short, now)

    return save


def event_id_of(alert: Alert) -> int | None:
    """For an alert about a whole event."""
    return int(alert.subject.removeprefix(_SUBJECT)) if alert.subject.startswith(_SUBJECT) else None


def _subject(event: Event) -> str:
    return f"{_SUBJECT}{event.pk}"


def _keep_buildings_alerts(short: dict[Building, Episode], now: datetime) -> None:
    """Those that go on or end are written together. Only a new one, which people are told of, costs queries."""
    unresolved = Alert.objects.unresolved().filter(kind=Alert.Kind.UNDER_DELIVERY, building__isnull=False)
    unresolved.filter(opened_at__lte=now).exclude(building__in=short).update(resolved_at=now)
    going_on = {
        alert.building_id: alert for alert in unresolved.filter(building__in=short).select_for_update()
    }
    for building, episode in short.items():
        if alert := going_on.get(building.pk):
            alert.summary, alert.deviation_kw = episode.summary, episode.deviation_kw
        else:
            reconcile(building, Alert.Kind.UNDER_DELIVERY, [episode], now=now)
    Alert.objects.bulk_create(
        going_on.values(),
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=["summary", "deviation_kw"],
    )


def _lack_of_cover(event: Event, now: datetime) -> str:
    if event.calls.filter(state=Call.State.PROPOSED).exists():
        return "Buildings are proposed, and nobody has called them yet."
    if now < event.start and (event.firm_kw or 0) < event.target_kw:
        return (
            f"Those that can be called give {kw_text(event.firm_kw or 0)} of {kw_text(event.target_kw)} "
            f"at {event.confidence_pct}% confidence."
        )
    return ""


def _under_deliveries(event: Event, now: datetime) -> Iterator[tuple[Building | None, Episode]]:
    calls = event.calls.taking_part().with_delivery()
    parts = {call.building: delivery_of(event, call) for call in calls}
    behind = []
    for building, part in parts.items():
        if since := part.short_since(building):
            behind.append((part.recent_kw - part.target_kw, building.name))
            cause = "Its resources may not have started, or its load may be higher than its baseline."
            yield building, _episode(event, part, since, cause, now)
    total = total_of(event, list(parts.values()), event.target_kw)
    if since := total.short_since(PortfolioSettings.current()):
        names = ", ".join(name for _, name in sorted(behind)[:3])
        cause = f"The largest gaps are at {names}." if names else "No one building is far behind."
        yield None, _episode(event, total, since, f"{cause} More buildings can still be called.", now)


def _episode(event: Event, delivery: Delivery, since: datetime, cause: str, now: datetime) -> Episode:
    left = minutes_text((event.end - now) // timedelta(minutes=1))
    summary = (
        f"{event}: cutting {kw_text(delivery.recent_kw)} of {kw_text(delivery.target_kw)}, with {left} to go."
    )
    return Episode(since, None, now, summary, cause, delivery.recent_kw - delivery.target_kw)
