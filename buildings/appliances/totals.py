"""The total load of a building that has no meter of its own: the sum of its appliances."""

from datetime import datetime, timedelta

import numpy as np

from buildings.forecasts.checks import believable
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.readings import drop_estimates, estimate_of, note_whether_historic, store_estimates
from buildings.portfolio.models import Building
from forecasting.appliances.flexibility.joint import FILL_REACH, summed_load_kw
from forecasting.series.grid import Floats, Grid, floor_to_interval
from forecasting.series.intervals import IntervalSeries

_STEPS_MINUTES = (5, 15, 30, 60)
_REVISITED = timedelta(days=1)  # Readings that fill a recent gap move no bookmark.


def note_present(building: Building, meters: list[Meter], now: datetime) -> bool:
    """Return whether its total is such a sum. If so, the appliances' readings also say whether it is historic."""
    if building.meters.filter(kind=Meter.Kind.TOTAL, is_estimate=False).exclude(readings_end=None).exists():
        return False
    summed, end = estimate_of(building, Meter.Kind.TOTAL), _end_of(meters, building) if meters else None
    if end != (summed and summed.readings_end) or (end is None and building.is_historic):
        note_whether_historic(building, end, now)
    return True


def update_sum(
    building: Building, meters: list[Meter], since: datetime | None, now: datetime, *, afresh: bool
) -> datetime | None:
    """Return the start of what changed. Appliances in the wrong unit are left out, unless all are."""
    summed = estimate_of(building, Meter.Kind.TOTAL)
    counted = [meter for meter in meters if not meter.last_check.is_misread] or meters
    if not counted:
        if summed:
            drop_estimates(summed)
        return summed.readings_start if summed else None
    first = min(meter.readings_start for meter in counted if meter.readings_start)
    if summed and not afresh:
        if since is None:
            return None
        first = max(first, since - _REVISITED)
    minutes = _step_of(meters)
    start = floor_to_interval(first, minutes, building.timezone)
    grid = Grid.spanning(start - FILL_REACH, _end_of(meters, building), minutes)
    kw = summed_load_kw(np.array([_metered_kw(meter, grid) for meter in counted]), minutes)
    new = IntervalSeries.on_grid(grid, kw).overlapping(start, grid.end)
    if summed and afresh and _has_leftovers(summed, new):
        drop_estimates(summed)
    return store_estimates(building, Meter.Kind.TOTAL, new, now)


def _has_leftovers(summed: Meter, new: IntervalSeries) -> bool:
    """A gap overwrites nothing."""
    assert summed.readings_start
    assert summed.readings_end
    old = blocks.read(summed, summed.readings_start, summed.readings_end)
    return not np.isin(old.start_minutes, new.start_minutes).all()


def _metered_kw(meter: Meter, grid: Grid) -> Floats:
    assert meter.appliance
    readings = blocks.read(meter, grid.start, grid.end)
    return (readings if meter.last_check.is_misread else believable(readings, meter.appliance)).mean_over(
        grid
    )


def _step_of(meters: list[Meter]) -> int:
    longest = max(meter.minutes or 1 for meter in meters)
    return next((minutes for minutes in _STEPS_MINUTES if minutes >= longest), _STEPS_MINUTES[-1])


def _end_of(meters: list[Meter], building: Building) -> datetime:
    latest = max(meter.readings_end for meter in meters if meter.readings_end)
    return floor_to_interval(latest, _step_of(meters), building.timezone)
