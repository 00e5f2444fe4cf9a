"""A building's controls and zones, and their history, as `forecasting.control` takes them."""

import math
from datetime import datetime, timedelta

import numpy as np

from buildings.metering import blocks
from buildings.metering.calendars import calendar_of
from buildings.metering.comfort import conditions_of, stored_table
from buildings.metering.models import Exclusion, Meter
from buildings.metering.other_weather import other_weather
from buildings.metering.plant_series import settings_of, zone_temperatures_c
from buildings.metering.temperatures import temperatures_c
from buildings.portfolio.models import Building, ComfortSettings
from forecasting.control.comfort import ComfortTable
from forecasting.control.history import History
from forecasting.control.plant import Control, Plant, Zone
from forecasting.series.faults import possible
from forecasting.series.grid import Floats, Grid, to_minute
from forecasting.series.intervals import IntervalSeries

_YARDSTICK = timedelta(days=28)  # The readings that say what load is impossible.


def comfort_table_of(building: Building) -> ComfortTable | None:
    """Return None until a worker has made it."""
    return stored_table(conditions_of(building))


def pmv_range_c(building: Building) -> tuple[float, float] | None:
    """Return the temperatures that keep PMV within ±0.5, if that is asked for and they are known yet."""
    table = comfort_table_of(building) if ComfortSettings.of(building).keeps_pmv else None
    return table.range_c() if table else None


def narrowed_c(own_c: tuple[float, float], range_c: tuple[float, float] | None) -> tuple[float, float]:
    """A zone that lies wholly outside the range, such as a cold room, keeps its own limits."""
    if range_c is None:
        return own_c
    low_c, high_c = max(own_c[0], range_c[0]), min(own_c[1], range_c[1])
    return (low_c, high_c) if low_c < high_c else own_c


def plant_of(building: Building) -> Plant:
    """Return controls and zones in the order in which they were declared."""
    range_c = pmv_range_c(building)
    controls = tuple(
        Control(
            row.name,
            row.low,
            row.high,
            row.largest_step or math.inf,
            row.unit,
            row.discomfort_per_unit,
            row.sets_zones,
        )
        for row in building.controls.all()
    )
    zones = tuple(
        Zone(row.name, *narrowed_c((row.low_c, row.high_c), range_c), row.priority)
        for row in building.zones.all()
    )
    return Plant(controls, zones)


def history_of(building: Building, grid: Grid, *, now: datetime) -> History:
    """Return what was known at `now`, in the order of `plant_of`.

    Events are not excluded, since they are when controls move.
    """
    start, end = grid.start, max(min(grid.end, now), grid.start)
    has_ended = grid.start_minutes + grid.minutes <= to_minute(now)

    def known(readings: IntervalSeries) -> Floats:
        return np.where(has_ended, readings.ended_by(now).mean_over(grid), np.nan)

    def columns(series: list[IntervalSeries]) -> Floats:
        return np.array([known(each) for each in series]).reshape(len(series), grid.count).T

    total = building.meters.filter(kind=Meter.Kind.TOTAL, is_estimate=False).first()
    weather = {"temp_c": temperatures_c(building, start, end), **other_weather(building, start, end)}
    declared = building.exclusions.filter(kind__in=Exclusion.DECLARED, end__gt=start, start__lt=grid.end)
    controls, zones = building.controls.select_related("meter"), building.zones.select_related("meter")
    return History(
        grid,
        calendar_of(building, start, grid.end),
        kw=known(possible(blocks.read(total, min(start, end - _YARDSTICK), end).ended_by(now))),
        controls=columns([settings_of(control, start, end, now=now) for control in controls]),
        zones_c=columns([zone_temperatures_c(zone, start, end) for zone in zones]),
        weather={name: known(readings) for name, readings in weather.items() if readings},
        excluded=grid.touched_by(tuple(declared.values_list("start", "end"))),
    )
