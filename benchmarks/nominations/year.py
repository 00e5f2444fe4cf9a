"""A portfolio's year: what was known at each gate, and what was then available."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.errors import BenchmarkError
from buildings.metering import blocks
from buildings.metering.importing import read_folder, store_folder
from buildings.metering.models import LOAD_KINDS
from buildings.metering.readings import meters_of
from buildings.nominations.evidence import parts_at_gates
from buildings.nominations.periods import Period
from buildings.portfolio.models import Building, Programme
from buildings.programmes.in_force import calendar_of
from buildings.schedules.availability import Availability
from forecasting.capacity.nomination_scenarios import Joint, JointBuilder
from forecasting.programmes.terms import Terms
from forecasting.series.averages import or_else
from forecasting.series.faults import possible
from forecasting.series.grid import Floats, Grid

_DAY = timedelta(days=1)
_HISTORY = timedelta(days=70)  # For persistence at the first gates.


@dataclass(frozen=True)
class Year:
    periods: dict[str, list[Period]]  # By preset. Only those with a window in season.
    joints: dict[tuple[datetime, Grid], Joint]  # By gate and grid, which presets share.
    grid: Grid
    actual_kw: Floats  # An unread hour counts as the building's last forecast for it, or else as 0.
    known_kw: Floats  # The same from readings alone, with a building's unread hour as its last week's.
    unread_share: float


def replay_year(folder: Path, first: date, last: date, presets: dict[str, Terms], now: datetime) -> Year:
    """Import the folder into this process's database. Every building's one resource counts."""
    buildings = [change.building for change in store_folder(read_folder(folder, now), now)]
    programme = Programme.objects.get()
    periods = {name: _periods(programme, terms, first, last) for name, terms in presets.items()}
    distinct = {(each.gate_at, each.grid): each for own in periods.values() for each in own}
    builders = {key: JointBuilder(each.grid, each.calendar) for key, each in distinct.items()}
    grid = Grid.of_days(first - _HISTORY, last + _DAY, calendar_of(programme).timezone, 60)
    actual_kw, known_kw, unread = np.zeros(grid.count), np.zeros(grid.count), []
    for building in buildings:
        expected_kw = _add_forecasts(building, list(distinct.values()), builders, grid)
        metered_kw = _available_kw(building, grid)
        actual_kw += np.nan_to_num(or_else(metered_kw, expected_kw))
        known_kw += _held_over_kw(metered_kw)
        unread.append(np.isnan(metered_kw[_HISTORY.days * 24 : -24]).mean())
    joints = {key: builder.joint() for key, builder in builders.items()}
    return Year(periods, joints, grid, actual_kw, known_kw, float(np.mean(unread)))


def _periods(programme: Programme, terms: Terms, first: date, last: date) -> list[Period]:
    calendar, periods, day = calendar_of(programme), [], first
    while day <= last:
        periods.append(Period.starting(day, programme, 0, terms, calendar))
        day = periods[-1].last_day + _DAY
    return [each for each in periods if each.windows]


def _add_forecasts(
    building: Building,
    periods: Sequence[Period],
    builders: dict[tuple[datetime, Grid], JointBuilder],
    grid: Grid,
) -> Floats:
    """Return what the building's daily forecasts expected."""
    expected_kw, ids = np.full(grid.count, np.nan), set(building.resources.values_list("pk", flat=True))
    for monthly in (False, True):
        wanted = {each: ids for each in periods if each.is_monthly == monthly}
        made = parts_at_gates(building, wanted)
        if wanted and not made:
            raise BenchmarkError(f"{building.site} could not be forecast.")
        for period, parts in made.items():
            builders[period.gate_at, period.grid].add_building(building.pk, parts)
            if not monthly:
                start = grid.position_of(period.grid.start)
                expected_kw[start : start + period.grid.count] = sum(part.expected_kw for part in parts)
    return expected_kw


def _available_kw(building: Building, grid: Grid) -> Floats:
    meters = meters_of(building)
    total_kw, flexible_kw = (
        possible(blocks.read(meters[kind], grid.start, grid.end)).mean_over(grid)
        if kind in meters
        else np.full(grid.count, np.nan)
        for kind in LOAD_KINDS
    )
    return np.sum(list(Availability(building).by_resource(grid, total_kw, flexible_kw).values()), axis=0)


def _held_over_kw(hourly_kw: Floats) -> Floats:
    held_kw, week = hourly_kw.copy(), 7 * 24
    for start in range(week, len(held_kw), week):
        this_kw = held_kw[start : start + week]
        this_kw[:] = or_else(this_kw, held_kw[start - week :][: len(this_kw)])
    return np.nan_to_num(held_kw)
