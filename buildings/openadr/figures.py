"""Figures for reports. Each is mean kW in each period, summed over the buildings; NaN is unknown."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from buildings.baselines.loads import metered_kw
from buildings.events.models import Call
from buildings.forecasts.models import ForecastRun
from buildings.forecasts.stored import joined_forecast
from buildings.metering.models import Meter
from buildings.openadr.mapping import reach_of
from buildings.openadr.models import ReceivedEvent
from buildings.portfolio.models import Building, Programme
from buildings.schedules.capacity import capacity_table
from buildings.schedules.models import Schedule
from forecasting.capacity.regridding import regridded
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Grid, Period, to_minute

_LONGEST_MINUTES = 62 * MINUTES_PER_DAY


def buildings_in(received: ReceivedEvent) -> list[Building]:
    """Return those that take part in it or, if none does, all that it is meant for."""
    calls = Call.objects.taking_part().filter(event__received=received)
    return list(Building.objects.filter(pk__in=calls.values("building")) or reach_of(received).buildings)


def usage_kw(buildings: Sequence[Building], periods: Sequence[Period], now: datetime) -> Floats:
    """Known only once every building has metered all of the period."""
    grid = _grid_of(periods)
    return _means(metered_kw(buildings, grid, now), grid, periods)


def baseline_kw(received: ReceivedEvent, buildings: Sequence[Building], periods: Sequence[Period]) -> Floats:
    """By the programme's rule, as the live view has it. There is one only while a building takes part."""
    grid = _grid_of(periods)
    rows_kw = {building.pk: np.full(grid.count, np.nan) for building in buildings}
    calls = Call.objects.taking_part().filter(event__received=received, building__in=buildings)
    for call in calls.select_related("baseline", "event"):
        if (baseline := call.baseline) and (baseline.start, baseline.end) == call.event.period:
            kw = regridded(baseline.kw, baseline.grid, grid)
            rows_kw[call.building_id] = np.where(np.isnan(kw), rows_kw[call.building_id], kw)
    return _means(_total(list(rows_kw.values()), grid), grid, periods)


def available_kw(
    programme: Programme | None, buildings: Sequence[Building], periods: Sequence[Period]
) -> Floats:
    """What the reviewed resources are scheduled to be able to cut."""
    grid = _grid_of(periods)
    schedules = Schedule.objects.filter(programme=programme, building__in=buildings, indicative=False)
    return _means(capacity_table(schedules, grid).total().scheduled_kw, grid, periods)


def forecast_kw(buildings: Sequence[Building], periods: Sequence[Period]) -> Floats:
    """The load that is expected if nothing is cut."""
    grid, by_building = _grid_of(periods), defaultdict(list)
    runs = ForecastRun.objects.filter(
        meter__building__in=buildings,
        meter__kind=Meter.Kind.TOTAL,
        hour_ahead=False,
        end__gt=grid.start,
        start__lt=grid.end,
    )
    for run in runs.select_related("meter").defer("fences").order_by("origin"):
        by_building[run.meter.building_id].append(run)
    rows_kw = [joined_forecast(by_building[building.pk], grid).kw for building in buildings]
    return _means(_total(rows_kw, grid), grid, periods)


def _grid_of(periods: Sequence[Period]) -> Grid:
    """Return the coarsest that fits them all. What lies beyond its greatest length is unknown."""
    start = min(start for start, _ in periods).replace(second=0, microsecond=0)
    edges = [to_minute(edge) - to_minute(start) for period in periods for edge in period]
    step = math.gcd(60, *edges)
    return Grid(start, step, min(max(edges), _LONGEST_MINUTES) // step + 1)


def _total(rows_kw: list[Floats], grid: Grid) -> Floats:
    return np.sum(rows_kw, axis=0) if rows_kw else np.full(grid.count, np.nan)


def _means(kw: Floats, grid: Grid, periods: Sequence[Period]) -> Floats:
    cells = [(grid.position_of(start), grid.position_of(end)) for start, end in periods]
    return np.array(
        [kw[first : max(last, first + 1)].mean() if last < grid.count else np.nan for first, last in cells]
    )
