"""Keeping one alert for each episode, however often and in whatever order the evidence is looked at."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from django.db import connection, transaction
from django.db.models import Q

from buildings.alerts.models import Alert
from buildings.portfolio.models import Building

_FOREVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Episode:
    started_at: datetime
    ended_at: datetime | None
    found_at: datetime
    summary: str
    likely_cause: str = ""
    deviation_kw: float | None = None
    replayed: bool = False


@transaction.atomic(savepoint=False)
def reconcile(
    building: Building | None,
    kind: Alert.Kind,
    episodes: Iterable[Episode],
    *,
    now: datetime,
    subject: str = "",
) -> None:
    """Bring the alerts of this kind in line with the episodes.

    The episodes must include the one under way, if any: an open alert that matches none is resolved.
    """
    if building and building.archived_at:
        return
    episodes = _merged(episodes)
    if building is None and any(episode.ended_at for episode in episodes):
        _wait_for_other_writers(kind)
    recent = Q(resolved_at=None) | Q(resolved_at__gt=episodes[0].started_at if episodes else now)
    own = Alert.objects.filter(building=building, kind=kind, subject=subject)
    alerts = list(own.filter(recent).order_by("started_at"))
    matches = [(episode, _take_match(alerts, episode)) for episode in episodes]
    for alert in alerts:
        # A slow job's view of the past cannot resolve what was found since.
        if alert.resolved_at is None and alert.opened_at <= now:
            Alert.objects.filter(pk=alert.pk).update(resolved_at=now)
    for episode, match in matches:
        facts = {
            "summary": episode.summary,
            "likely_cause": episode.likely_cause,
            "deviation_kw": episode.deviation_kw,
            "resolved_at": episode.ended_at,
        }
        if match is None:
            Alert.objects.create(
                building=building,
                kind=kind,
                subject=subject,
                started_at=episode.started_at,
                opened_at=episode.found_at,
                replayed=episode.replayed,
                **facts,
            )
        elif any(getattr(match, name) != fact for name, fact in facts.items()):
            Alert.objects.filter(pk=match.pk).update(**facts)


def reconcile_subjects(kind: Alert.Kind, under_way: Mapping[str, Episode], now: datetime) -> None:
    """Keep one alert of the portfolio open for each of these subjects, and resolve the others of this kind."""
    alerted = Alert.objects.unresolved().filter(building=None, kind=kind).values_list("subject", flat=True)
    for subject in sorted({*under_way, *alerted}):
        reconcile(None, kind, [under_way[subject]] if subject in under_way else [], now=now, subject=subject)


def _wait_for_other_writers(kind: Alert.Kind) -> None:
    """The portfolio has no row to lock, and a constraint keeps only open alerts single. SQLite has one writer."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"alerts {kind}"])


def _take_match(alerts: list[Alert], episode: Episode) -> Alert | None:
    """Remove and return the latest alert that overlaps the episode."""
    for alert in reversed(alerts):
        if alert.started_at < (episode.ended_at or _FOREVER) and episode.started_at < (
            alert.resolved_at or _FOREVER
        ):
            alerts.remove(alert)
            return alert
    return None


def _merged(episodes: Iterable[Episode]) -> list[Episode]:
    """Join episodes that touch, as those of a building's two meters do."""
    merged: list[Episode] = []
    for episode in sorted(episodes, key=lambda episode: episode.started_at):
        if not merged or episode.started_at > (merged[-1].ended_at or _FOREVER):
            merged.append(episode)
        elif (episode.ended_at or _FOREVER) > (merged[-1].ended_at or _FOREVER):
            first = merged[-1]
            merged[-1] = replace(episode, started_at=first.started_at, found_at=first.found_at)
    return merged
