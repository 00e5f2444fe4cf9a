"""How a simulated building's load and zones answer its set points. It changes only the readings."""

from datetime import datetime, timedelta

import numpy as np

from buildings.demo import fittings
from buildings.demo.fittings import CHILLED_WATER, LIGHTING, USUAL, ZONE_SET_POINT
from buildings.demo.noise import drift
from buildings.demo.sites import Site
from buildings.metering.models import Meter
from buildings.metering.readings import Channels, MeterKey
from buildings.portfolio.models import Building, Control, Zone
from forecasting.series.grid import Floats, Grid, to_minute
from forecasting.series.intervals import IntervalSeries

_LOGGED_FOR, _UNTRIED_LOGGED_FOR = timedelta(days=43), timedelta(days=14)  # More would slow the start.
_MEMORY_MINUTES, _FORGOTTEN_MINUTES = 60, 8 * 60  # Of the heat that the fabric stores.
LINGERS_FOR = timedelta(minutes=_FORGOTTEN_MINUTES)
# Shares of the plant's load for each degree: what lasts, and what is only borrowed from the fabric and paid back.
_COOLING_SHARES = {ZONE_SET_POINT: (0.07, 0.09), CHILLED_WATER: (0.035, 0.015)}
_LIGHTING_SHARE = 0.45  # Of the rest of the load.
_WARMING_C = {ZONE_SET_POINT: 0.9, CHILLED_WATER: 0.12, LIGHTING: 0.004}  # For each unit, in the end.


def with_plant(site: Site, building: Building, channels: Channels, now: datetime) -> Channels:
    """Add the readings of its controls and zones, and what they do to its load."""
    if site.site not in (*fittings.RESPONSIVE_SITES, *fittings.UNTRIED_SITES) or not channels:
        return channels
    total = channels[Meter.Kind.TOTAL]
    grid, before = Grid(total.start, site.minutes, len(total)), _FORGOTTEN_MINUTES // site.minutes
    longer = Grid(grid.start_of(-before), grid.minutes, before + grid.count)
    moved = {column: kept - USUAL[column] for column, kept in _set_points(site, building, longer).items()}
    stored = {column: _stored(values, grid.minutes)[before:] for column, values in moved.items()}
    moved = {column: values[before:] for column, values in moved.items()}

    flexible = channels.get(Meter.Kind.FLEXIBLE)
    plant_kw = flexible.values if flexible else site.use.plant_share * total.values
    saved_kw = plant_kw * sum(
        lasting * moved[column] + borrowed * (moved[column] - stored[column])
        for column, (lasting, borrowed) in _COOLING_SHARES.items()
    )
    lighting_kw = _LIGHTING_SHARE * (total.values - plant_kw) * moved[LIGHTING] / 100
    loads: dict[MeterKey, Floats] = {Meter.Kind.TOTAL: total.values - saved_kw + lighting_kw}
    if flexible:
        loads[Meter.Kind.FLEXIBLE] = plant_kw - saved_kw

    logged = {column: USUAL[column] + values for column, values in moved.items()}
    air_c = USUAL[ZONE_SET_POINT] + sum(per_unit * stored[column] for column, per_unit in _WARMING_C.items())
    for column, (_, gain_c) in fittings.ZONES.items():
        wander_c = 0.06 * drift(f"{site.site}/{column}", grid.start_minutes, 2)
        logged[column] = air_c + gain_c * total.values / site.size_kw + wander_c
    logged_for = _UNTRIED_LOGGED_FOR if site.site in fittings.UNTRIED_SITES else _LOGGED_FOR
    is_logged = grid.start_minutes >= to_minute(now - logged_for)
    parts: list[Control | Zone] = [*building.controls.all(), *building.zones.all()]
    return {
        **channels,
        **{kind: IntervalSeries.on_grid(grid, kw.round(2)) for kind, kw in loads.items()},
        **{
            part: IntervalSeries.on_grid(grid, logged[part.column].round(2)).select(is_logged)
            for part in parts
            if part.column in logged
        },
    }


def _set_points(site: Site, building: Building, grid: Grid) -> dict[str, Floats]:
    """It holds its test days, and in an event follows the advice or, without any, a rule of its own."""
    values = {column: np.full(grid.count, usual) for column, usual in USUAL.items()}
    if site.site in fittings.UNTRIED_SITES:
        return values
    by_id = {pk: column for pk, column in building.controls.values_list("pk", "column") if column in values}
    for trial in building.trial_days.filter(exclusion__start__lt=grid.end, exclusion__end__gt=grid.start):
        for move in trial.moves:
            if column := by_id.get(move["id"]):
                value = USUAL[column] if move["value"] is None else move["value"]
                values[column][grid.start_minutes >= move["at"]] = value
    calls = building.calls.taking_part().filter(event__ramp_start__lt=grid.end, event__end__gt=grid.start)
    is_called = grid.touched_by(list(calls.values_list("event__ramp_start", "event__end")))
    for column, value in fittings.OWN_RULE.items():
        values[column][is_called] = value
    for each in building.recommendations.filter(start__lt=grid.end, end__gt=grid.start):
        for point in each.set_points:
            if (column := by_id.get(point["id"])) and point["value"] is not None:
                values[column][grid.touched_by([(each.start, each.end)])] = point["value"]
    return values


def _stored(moved: Floats, minutes: int) -> Floats:
    weights = np.exp(-np.arange(_FORGOTTEN_MINUTES // minutes) * minutes / _MEMORY_MINUTES)
    return np.convolve(moved, weights / weights.sum())[: len(moved)]
