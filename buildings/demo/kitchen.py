"""The demo's restaurant kitchen: its appliances, and how they follow an event's plan. It changes only readings."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from buildings.appliances.models import Pause
from buildings.demo import kitchen_loads
from buildings.demo.kitchen_loads import Moments, compressor_kw
from buildings.demo.sites import KITCHEN
from buildings.metering.models import Meter
from buildings.metering.readings import Channels, store_readings
from buildings.portfolio.appliance_types import ApplianceType, defaults_of
from buildings.portfolio.models import Building
from forecasting.series.grid import Floats, Grid, from_minute, to_minute
from forecasting.series.intervals import IntervalSeries

METERED_FOR = timedelta(days=9)  # Each day more costs the workers a fit for each appliance.
_LONGEST_RECOVERY = timedelta(days=1)


@dataclass(frozen=True)
class Fitting:
    type: ApplianceType
    rated_kw: float
    usual_kw: Callable[[Moments], Floats]


_FRIDGE = partial(compressor_kw, name="fridge", on_kw=1.6, cycle_minutes=32, idle_duty=0.36)
_FREEZER = partial(compressor_kw, name="freezer", on_kw=2.7, cycle_minutes=47, idle_duty=0.52)
FITTINGS = {
    "Walk-in fridge": Fitting(ApplianceType.COLD_ROOM, 1.8, _FRIDGE),
    "Walk-in freezer": Fitting(ApplianceType.FREEZER, 3, _FREEZER),
    "Dishwasher": Fitting(ApplianceType.DISHWASHER, 9.5, kitchen_loads.dishwasher_kw),
    "Lighting": Fitting(ApplianceType.LIGHTING, 3.5, kitchen_loads.lighting_kw),
    "Air conditioning": Fitting(ApplianceType.HVAC, 9, kitchen_loads.air_conditioning_kw),
    "Combi oven": Fitting(ApplianceType.OVEN, 11.5, kitchen_loads.oven_kw),
    "Microwave": Fitting(ApplianceType.MICROWAVE, 1.9, kitchen_loads.microwave_kw),
}


def fit_kitchen(building: Building) -> None:
    for name, fitting in FITTINGS.items():
        kind = fitting.type.value
        building.appliances.create(name=name, type=kind, rated_kw=fitting.rated_kw, **defaults_of(kind))


def appliances_kw(grid: Grid) -> dict[str, Floats]:
    """Return by name the mean load in each interval, whether or not a visitor has removed the appliance."""
    minutes = np.arange(to_minute(grid.start), to_minute(grid.end))
    moments = Moments(KITCHEN.region, minutes)
    loads_kw = {name: fitting.usual_kw(moments) for name, fitting in FITTINGS.items()}
    pauses = Pause.objects.filter(
        plan__call__building__site=KITCHEN.site,
        name__in=FITTINGS,
        start__lt=grid.end,
        end__gt=grid.start - _LONGEST_RECOVERY,
    )
    for pause in pauses:
        start, end = to_minute(pause.start), to_minute(pause.end)
        cut_kw = pause.depth * FITTINGS[pause.name].usual_kw(Moments(KITCHEN.region, np.arange(start, end)))
        is_paused = (minutes >= start) & (minutes < end)
        loads_kw[pause.name][is_paused] -= cut_kw[minutes[is_paused] - start]
        catches_up = (minutes >= end) & (minutes < end + pause.recovery_minutes)
        loads_kw[pause.name][catches_up] += pause.rebound_share * cut_kw.sum() / pause.recovery_minutes
    return {name: kw.round(3).reshape(grid.count, grid.minutes).mean(axis=1) for name, kw in loads_kw.items()}


def with_appliances(grid: Grid, base: Channels) -> Channels:
    total_kw = base[Meter.Kind.TOTAL].values + sum(appliances_kw(grid).values())
    return {**base, Meter.Kind.TOTAL: IntervalSeries.on_grid(grid, total_kw.round(3))}


def send_appliances(
    building: Building, now: datetime, *, since: datetime | None = None, notify: bool
) -> None:
    """Send each one's minutes that have not been sent, or with `since` all from then on."""
    unsent_from = {}
    for appliance in building.appliances.filter(name__in=FITTINGS).select_related("meter"):
        sent_until = getattr(getattr(appliance, "meter", None), "readings_end", None)
        unsent_from[appliance] = to_minute(max(since or sent_until or now - METERED_FOR, now - METERED_FOR))
    first = min(unsent_from.values(), default=to_minute(now))
    if first >= to_minute(now):
        return
    grid = Grid(from_minute(first), 1, to_minute(now) - first)
    loads_kw = appliances_kw(grid)
    for appliance, start in unsent_from.items():
        readings = IntervalSeries.on_grid(grid, loads_kw[appliance.name]).select(slice(start - first, None))
        store_readings(
            building, {Meter.Kind.APPLIANCE: readings}, now=now, notify=notify, appliance=appliance
        )
