"""Stored schedules and actual availability on one grid, by building and in total."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import QuerySet

from buildings.portfolio.models import Building
from buildings.schedules.figures import ROW_COUNT, Figures, read_figures
from buildings.schedules.models import Schedule
from forecasting.series.grid import Floats, Grid, to_minute


@dataclass(frozen=True)
class Capacity:
    """One value for each interval of the grid. NaN is unknown, or not scheduled."""

    grid: Grid
    building_count: int
    scheduled_kw: Floats
    firm_kw: Floats
    own_firm_kw: Floats
    expected_kw: Floats
    high_kw: Floats
    pooled_high_kw: Floats
    actual_kw: Floats  # Known only where every scheduled building has reported.
    answerable_kw: Floats
    reported_kw: Floats  # The actual availability of those that have.
    unreported_kw: Floats  # What the others had scheduled.

    @property
    def pooling_gain_kw(self) -> Floats:
        return self.firm_kw - self.own_firm_kw

    @property
    def deviation_kw(self) -> Floats:
        """Actual minus scheduled, over the buildings that have reported: late data is no shortfall."""
        return self.reported_kw - (self.scheduled_kw - self.unreported_kw)

    @property
    def estimated_kw(self) -> Floats:
        """Actual availability with unreported buildings taken as on schedule, while most kW are reported."""
        mostly_reported = self.unreported_kw <= self.scheduled_kw / 2
        return np.where(mostly_reported, self.reported_kw + self.unreported_kw, np.nan)


@dataclass(frozen=True)
class CapacityTable:
    """A row for each building that has a schedule in the period, and a column for each interval."""

    grid: Grid
    building_ids: list[int]
    scheduled_kw: Floats
    firm_kw: Floats
    own_firm_kw: Floats
    expected_kw: Floats
    high_kw: Floats
    pooled_high_kw: Floats
    actual_kw: Floats
    # What a building answers for by itself: an override, or else its schedule less the gain from pooling.
    answerable_kw: Floats

    def total(self) -> Capacity:
        unreported = np.isnan(self.actual_kw) & ~np.isnan(self.scheduled_kw)
        reported_kw = _sum_of_known(self.actual_kw)
        return Capacity(
            self.grid,
            len(self.building_ids),
            scheduled_kw=_sum_of_known(self.scheduled_kw),
            firm_kw=_sum_of_known(self.firm_kw),
            own_firm_kw=_sum_of_known(self.own_firm_kw),
            pooled_high_kw=_sum_of_known(self.pooled_high_kw),
            answerable_kw=_sum_of_known(self.answerable_kw),
            expected_kw=_sum_of_known(self.expected_kw),
            high_kw=_sum_of_known(self.high_kw),
            actual_kw=np.where(unreported.any(axis=0), np.nan, reported_kw),
            reported_kw=reported_kw,
            unreported_kw=np.where(unreported, self.scheduled_kw, 0).sum(axis=0),
        )


def schedules_of(buildings: QuerySet[Building] | list[Building]) -> QuerySet[Schedule]:
    return Schedule.objects.filter(building__in=buildings)


def capacity_table(
    schedules: QuerySet[Schedule],
    grid: Grid,
    read: Callable[[QuerySet[Schedule]], list[Figures]] = read_figures,
) -> CapacityTable:
    """Add up the schedules by building. Their own intervals need not match the grid's."""
    return table_of(read(schedules.filter(end__gt=grid.start, start__lt=grid.end)), grid)


def table_of(found: list[Figures], grid: Grid) -> CapacityTable:
    """Each of these must overlap the grid."""
    building_ids = sorted({each.building_id for each in found})
    row_of = {building_id: row for row, building_id in enumerate(building_ids)}
    groups, start_minute = _alike(found), to_minute(grid.start)
    # Zones can be half an hour apart, so the sum is made at a step that fits every schedule.
    step = math.gcd(
        grid.minutes, *(math.gcd(group[0].start_minute - start_minute, group[0].minutes) for group in groups)
    )
    steps_per_interval = grid.minutes // step
    sums = np.zeros((ROW_COUNT, len(building_ids), grid.count * steps_per_interval))
    covered = np.zeros(sums.shape[1:], dtype=bool)
    for group in groups:
        first = (group[0].start_minute - start_minute) // step
        values = np.array([each.rows_kw for each in group]).transpose(1, 0, 2)
        if group[0].minutes > step:
            values = np.repeat(values, group[0].minutes // step, axis=2)
        values = values[:, :, max(-first, 0) : sums.shape[2] - first]
        rows = np.array([row_of[each.building_id] for each in group])
        span = slice(max(first, 0), max(first, 0) + values.shape[2])
        is_scheduled = ~np.isnan(values[0])
        sums[:, rows, span] += np.where(is_scheduled, values, 0)
        covered[rows, span] |= is_scheduled
    if steps_per_interval > 1:
        sums = sums.reshape(*sums.shape[:2], grid.count, steps_per_interval).mean(axis=3)
        covered = np.asarray(covered.reshape(len(building_ids), grid.count, steps_per_interval).any(axis=2))
    sums[:, ~covered] = np.nan
    return CapacityTable(grid, building_ids, *sums)


def _alike(found: list[Figures]) -> list[list[Figures]]:
    """Group those that share their intervals, so that they are added at once. No building is twice in a group."""
    groups = defaultdict(list)
    for each in found:
        groups[each.start_minute, each.minutes, each.rows_kw.shape[1]].append(each)
    layers = defaultdict(list)
    for intervals, group in groups.items():
        seen: dict[int, int] = {}
        for each in group:
            seen[each.building_id] = place = seen.get(each.building_id, 0) + 1
            layers[intervals, place].append(each)
    return list(layers.values())


def finest_minutes(schedules: QuerySet[Schedule], grid: Grid) -> int:
    """Return the shortest interval that any of the schedules uses in the period."""
    overlapping = schedules.filter(end__gt=grid.start, start__lt=grid.end)
    return overlapping.order_by("minutes").values_list("minutes", flat=True).first() or grid.minutes


def days_grid(schedules: QuerySet[Schedule], first: date, last: date, timezone: str) -> Grid:
    """Return these local days at the schedules' own interval."""
    minutes = finest_minutes(schedules, Grid.of_days(first, last, timezone, 60))
    return Grid.of_days(first, last, timezone, minutes)


def _sum_of_known(table_kw: Floats) -> Floats:
    return np.where(np.isnan(table_kw).all(axis=0), np.nan, np.nansum(table_kw, axis=0))
