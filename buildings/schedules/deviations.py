"""Alerts on sustained shortfalls and surpluses, for a building and for the portfolio."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import numpy as np
from django.db import transaction

from buildings.alerts.episodes import Episode, reconcile
from buildings.alerts.models import Alert
from buildings.alerts.wording import kw_text
from buildings.portfolio.models import Building, PortfolioSettings, Tolerances
from buildings.portfolio.zones import main_timezone
from buildings.schedules.capacity import CapacityTable, capacity_table, finest_minutes, table_of
from buildings.schedules.causes import building_cause, portfolio_cause
from buildings.schedules.evidence import DEVIATIONS, Evidence, OpenAlerts, earliest, watched_from
from buildings.schedules.figures import figures_of, kept_figures
from buildings.schedules.models import Schedule
from forecasting.capacity.deviations import Tolerance, falls_short, runs_over, sustained_runs
from forecasting.series.faults import MeterFault
from forecasting.series.grid import Grid, Ints, Period


@dataclass(frozen=True)
class Scope:
    """Whose schedules are watched, and how."""

    building: Building | None
    tolerances: Tolerances
    explain: Callable[[Alert.Kind, Ints], str]  # Given the positions of the intervals that deviated.
    was_promised: Callable[[Period], bool]  # Or only replayed.


def tolerance_of(tolerances: Tolerances) -> Tolerance:
    return Tolerance(tolerances.tolerance_kw, tolerances.tolerance_pct, tolerances.duration_minutes)


def alert_on_building(evidence: Evidence, faults: Sequence[MeterFault]) -> None:
    building, clock = evidence.building, evidence.clock
    watched = [each for each in evidence.schedules if each.overlaps(*evidence.watched)]
    grid = Grid.spanning(evidence.watched[0], clock, min((each.minutes for each in watched), default=60))
    table = table_of([figures_of(each) for each in watched if each.start < grid.end], grid)
    scope = Scope(
        building,
        building,
        lambda kind, positions: building_cause(evidence, kind, _period_of(positions, grid), faults),
        lambda period: any(each.overlaps(*period) and not each.replayed for each in watched),
    )
    _alert(scope, table, evidence.open_alerts, evidence.since, clock, ends_episodes=False)


@transaction.atomic
def alert_on_portfolio(*, since: datetime, until: datetime, is_past: bool = False) -> None:
    """Watch the sum of the buildings that have reported. In the past, no episode is left open."""
    buildings = Building.objects.filter(archived_at=None)
    schedules = Schedule.objects.exclude(building__in=Building.objects.exclude(archived_at=None))
    alerts = Alert.objects.unresolved().filter(building=None, kind__in=DEVIATIONS)
    open_alerts = list(alerts.values_list("kind", "started_at"))
    start = watched_from(since, open_alerts, main_timezone(buildings))
    minutes = finest_minutes(schedules, Grid.spanning(start, until, 60))
    table = capacity_table(schedules, Grid.spanning(start, until, minutes), kept_figures)
    scope = Scope(
        None,
        PortfolioSettings.current(),
        partial(portfolio_cause, table),
        lambda period: Schedule.objects.filter(
            replayed=False, end__gt=period[0], start__lt=period[1]
        ).exists(),
    )
    _alert(scope, table, open_alerts, since, until, ends_episodes=is_past)


def _alert(
    scope: Scope,
    table: CapacityTable,
    open_alerts: OpenAlerts,
    since: datetime,
    clock: datetime,
    *,
    ends_episodes: bool,
) -> None:
    since = earliest(since, open_alerts, DEVIATIONS)
    for kind in DEVIATIONS:
        news = _episodes(scope, kind, table, (since, clock), ends_episodes=ends_episodes)
        if news or kind in dict(open_alerts):
            reconcile(scope.building, kind, news, now=clock)


def _episodes(
    scope: Scope, kind: Alert.Kind, table: CapacityTable, period: Period, *, ends_episodes: bool
) -> list[Episode]:
    """Return those that had not ended before the period."""
    since, clock = period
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
        start, end = _period_of(positions, grid)
        ended_at = end if run.is_over or ends_episodes else None
        if (ended_at or clock) < since:
            continue
        confirmed_at = grid.start_of(run.confirmed + 1)
        replayed = not scope.was_promised((start, end))
        mean_actual_kw, mean_scheduled_kw = (
            float(actual_kw[positions].mean()),
            float(scheduled_kw[positions].mean()),
        )
        episodes.append(
            Episode(
                started_at=start,
                ended_at=ended_at,
                found_at=confirmed_at if replayed else clock,
                summary=(
                    f"{kw_text(mean_actual_kw)} available against "
                    f"{kw_text(mean_scheduled_kw)} scheduled, on average."
                ),
                likely_cause=scope.explain(kind, positions),
                deviation_kw=mean_actual_kw - mean_scheduled_kw,
                replayed=replayed,
            )
        )
    return episodes


def _period_of(positions: Ints, grid: Grid) -> Period:
    return grid.start_of(int(positions[0])), grid.start_of(int(positions[-1]) + 1)
