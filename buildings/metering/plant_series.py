"""The readings of one control or zone, as they are to be believed."""

from datetime import UTC, datetime, time, timedelta

import numpy as np
from django.db.models import Max

from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.temperatures import COLDEST_C, HOTTEST_C
from buildings.portfolio.models import Control, Zone
from forecasting.series.grid import Flags, to_minute
from forecasting.series.intervals import IntervalSeries

_RANGES_BEYOND = 5  # Further than this outside a control's bounds lie marks for "no reading", such as -999.
_DAY = timedelta(days=1)


def meter_of(part: Control | Zone) -> Meter | None:
    return getattr(part, "meter", None)


def is_possible(part: Control | Zone, readings: IntervalSeries) -> Flags:
    if isinstance(part, Zone):
        return (readings.values > COLDEST_C) & (readings.values < HOTTEST_C)
    reach = _RANGES_BEYOND * (part.high - part.low)
    return (readings.values >= min(part.low - reach, 0)) & (readings.values <= part.high + reach)


def zone_temperatures_c(zone: Zone, start: datetime, end: datetime) -> IntervalSeries:
    readings = blocks.read(meter_of(zone), start, end)
    return readings.select(is_possible(zone, readings))


def settings_of(control: Control, start: datetime, end: datetime, *, now: datetime) -> IntervalSeries:
    """Return its values as known at `now`. One that is logged only on change lasts until the next."""
    meter = meter_of(control)
    if meter is None:
        return IntervalSeries.empty()
    day = meter.blocks.filter(day__lt=start.astimezone(UTC).date()).aggregate(last=Max("day"))["last"]
    readings = blocks.read(meter, datetime.combine(day, time(), UTC) if day else start - _DAY, end)
    if not readings:
        return readings
    until = to_minute(min(end, control.building.clock(now)))
    next_starts = np.append(readings.start_minutes[1:], max(until, readings.end_minutes[-1]))
    minutes = np.where(_is_logged_by_clock(readings), readings.minutes, next_starts - readings.start_minutes)
    held = IntervalSeries(readings.start_minutes, minutes, readings.values)
    return held.select(is_possible(control, readings) & (readings.end_minutes <= to_minute(now)))


def _is_logged_by_clock(readings: IntervalSeries) -> Flags:
    """A logger that has repeated a value since its last gap writes at every step, so its silence is a gap."""
    follows = np.append(False, readings.start_minutes[1:] == readings.end_minutes[:-1])
    repeats = follows & np.append(False, np.diff(readings.values) == 0)
    positions = np.arange(len(readings))
    last_repeat = np.maximum.accumulate(np.where(repeats, positions, -1))
    return last_repeat >= np.maximum.accumulate(np.where(follows, 0, positions))
