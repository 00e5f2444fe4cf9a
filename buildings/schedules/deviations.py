"""Alerts on sustained shortfalls and surpluses, for a building and for the portfolio."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from buildings.alerts.episodes import Episode, reconcile
from buildings.alerts.models import Alert
from buildings.alerts.wording import kw_text
from buildings.portfolio.models import Building, PortfolioSettings, Tolerances
from buildings.portfolio.zones import main_timezone
from buildings.schedules.capacity import CapacityTable, capacity_table, finest_minutes, schedules_of
from buildings.schedules.causes import building_cause, portfolio_cause
from buildings.schedules.models import Schedule
from forecasting.capacity.deviations import Tolerance, falls_short, runs_over, sustained_runs
from forecasting.series.faults import MeterFault
from forecasting.series.grid import Grid, Period, floor_to_interval

_KINDS = (Alert.Kind.SHORTFALL, Alert.Kind.SURPLUS)
_LEAD_IN = timedelta(hours=30)  # Longer than any duration and its recovery, so no episode is seen by halves.


@dataclass(frozen=True)
class Scope:
    """Whose schedules are watched, and how."""

    building: Building | None
    schedules: QuerySet[Schedule]
    tolerances: Tolerances
    timezone: str
    explain: Callable[[Alert.Kind, Period, CapacityTable], str]


def tolerance_of(tolerances: Tolerances) -> Tolerance:
    return Tolerance(tolerances.tolerance_kw, tolerances.tolerance_pct, tolerances.duration_minutes)


def alert_on_building(
    building: Building, faults: Sequence[MeterFault], *, since: datetime, now: datetime
) -> None:
    def explain(kind: Alert.Kind, period: Period, table: CapacityTable) -> str:
        return building_cause(building, kind, period, faults)

    scope = Scope(building, building.schedules.all(), building, building.timezone, explain)
    _alert(scope, since, building.clock(now), ends_episodes=False)


@transaction.atomic
def alert_on_portfolio(*, since: datetime, until: datetime, is_past: bool = False) -> None:
    """Watch the sum of the buildings that have reported. In the past, no episode is left open."""
    buildings = Building.objects.all()
    scope = Scope(
        None, schedules_of(buildings), PortfolioSettings.current(), main_timezone(buildings), portfolio_cause
    )
    _alert(scope, since, until, ends_episodes=is_past)


def _alert(scope: Scope, since: datetime, clock: datetime, *, ends_episodes: bool) -> None:
    open_alerts = Alert.objects.unresolved().filter(building=scope.building, kind__in=_KINDS)
    since = min([since, *open_alerts.values_list("started_at", flat=True)])
    start = floor_to_interval(since - _LEAD_IN, 60, scope.timezone)
    minutes = finest_minutes(scope.schedules, Grid.spanning(start, clock, 60))
    table = capacity_table(scope.schedules, Grid.spanning(start, clock, minutes))
    for kind in _KINDS:
        episodes = _episodes(scope, kind, table, clock, ends_episodes=ends_episodes)
        news = [episode for episode in episodes if (episode.ended_at or clock) >= since]
        reconcile(scope.building, kind, news, now=clock)


def _episodes(
    scope: Scope, kind: Alert.Kind, table: CapacityTable, clock: datetime, *, ends_episodes: bool
) -> list[Episode]:
    grid, tolerance = table.grid, tolerance_of(scope.tolerances)
    reported = ~np.isnan(table.actual_kw)
    scheduled_kw, actual_kw = (
        np.where(reported, kw, 0).sum(axis=0) for kw in (table.scheduled_kw, table.actual_kw)
    )
    high_kw = np.where(reported, table.high_kw, 0).sum(axis=0)
    known = reported.sum(axis=0) > 0
    if scope.building is None:
        # One building has its own alert, and a few early reporters do not speak for the rest.
        known = (reported.sum(axis=0) > 1) & ~np.isnan(table.total().estimated_kw)
    known |= np.isnan(table.scheduled_kw).all(axis=0)  # With no promise, there is no deviation.
    if kind == Alert.Kind.SHORTFALL:
        # A building misses its share of the pool often, and by design: the others make up for it.
        due_kw = np.where(reported, table.answerable_kw, 0).sum(axis=0) if scope.building else scheduled_kw
        outside = falls_short(due_kw, actual_kw, tolerance)
    else:
        outside = runs_over(scheduled_kw, high_kw, actual_kw, tolerance)

    episodes = []
    for run in sustained_runs(outside, known, grid.minutes, tolerance.duration_minutes):
        positions = run.first + np.flatnonzero((outside & known)[run.first : run.last + 1])
        start, end = grid.start_of(run.first), grid.start_of(run.last + 1)
        confirmed_at = grid.start_of(run.confirmed + 1)
        replayed = not scope.schedules.filter(replayed=False, start__lt=end, end__gt=start).exists()
        mean_actual_kw, mean_scheduled_kw = (
            float(actual_kw[positions].mean()),
            float(scheduled_kw[positions].mean()),
        )
        episodes.append(
            Episode(
                started_at=start,
                ended_at=end if run.is_over or ends_episodes else None,
                found_at=confirmed_at if replayed else clock,
                summary=(
                    f"{kw_text(mean_actual_kw)} available against "
                    f"{kw_text(mean_scheduled_kw)} scheduled, on average."
                ),
                likely_cause=scope.explain(kind, (start, end), table),
                deviation_kw=mean_actual_kw - mean_scheduled_kw,
                replayed=replayed,
            )
        )
    return episodes
