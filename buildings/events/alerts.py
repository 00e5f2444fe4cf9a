"""Alerts while there is still time to act: an event that lacks buildings, or one that is falling short."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db import transaction

from buildings.alerts.episodes import Episode, reconcile
from buildings.alerts.models import Alert
from buildings.alerts.wording import kw_text
from buildings.events.delivery import Delivery, delivery_of, total_of
from buildings.events.models import Call, Event
from buildings.events.wording import minutes_text, period_text
from buildings.portfolio.models import Building, PortfolioSettings

COVER_MATTERS_WITHIN = timedelta(hours=24)


@transaction.atomic
def alert_on_events(now: datetime) -> None:
    events = Event.objects.filter(cancelled_at=None, end__gt=now, start__lt=now + COVER_MATTERS_WITHIN)
    uncovered = []
    short: dict[Building | None, list[Episode]] = defaultdict(list)
    for alert in Alert.objects.unresolved().filter(kind=Alert.Kind.UNDER_DELIVERY).select_related("building"):
        short[alert.building] = []
    for event in events:
        if lack := _lack_of_cover(event, now):
            summary = f"{event}, on {period_text(event)}, is not covered."
            uncovered.append(Episode(now, None, now, summary, lack))
        if event.start <= now:
            for building, episode in _under_deliveries(event, now):
                short[building].append(episode)
    reconcile(None, Alert.Kind.UNCOVERED, uncovered, now=now)
    for building, episodes in short.items():
        reconcile(building, Alert.Kind.UNDER_DELIVERY, episodes, now=now)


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
    calls = event.calls.taking_part().select_related("building", "baseline", "best_estimate")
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
