"""What a broken meter sends: one value over and over, zeros, or absurd spikes."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints, from_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import run_bounds, run_minutes

DEAD_MINUTES = 60
STUCK_MINUTES = 6 * 60
STUCK_FACTOR = 4  # Times the longest that the meter has held a similar value.
HABIT_MINUTES = 28 * MINUTES_PER_DAY
MIN_HABIT_MINUTES = 6 * MINUTES_PER_DAY  # Until a weekend has been seen, anything may be normal.
RESTING_SHARE = 0.02  # A meter that spends this much of its time at one value rests there by habit.

ABSURD_FACTOR = 20
NEW_LEVEL_MINUTES = 6 * 60  # However high, what lasts this long is a change of level.
BEYOND_ANY_METER = 1e12


@dataclass(frozen=True)
class MeterFault:
    kind: Literal["stuck", "dead"]
    start: datetime
    end: datetime
    value: float


def find_faults(readings: IntervalSeries) -> list[MeterFault]:
    """Return the runs of one value that are unlike anything in the four weeks before them, oldest first.

    Later readings never withdraw a fault: they can only lengthen it.
    """
    firsts, stops = run_bounds(readings.values)
    elapsed = np.append(0, np.cumsum(readings.minutes))
    starts, values = readings.start_minutes[firsts], readings.values[firsts]
    minutes = elapsed[stops] - elapsed[firsts]
    repeated_long = (minutes >= STUCK_MINUTES) & (stops - firsts > 1)
    healthy = np.ones(len(firsts), dtype=bool)
    for run in np.flatnonzero(np.where(values == 0, minutes >= DEAD_MINUTES, repeated_long)):
        before = slice(int(np.searchsorted(starts, starts[run] - HABIT_MINUTES)), run)
        habit = healthy[before]
        healthy[run] = not _is_fault(values[run], minutes[run], values[before][habit], minutes[before][habit])
    return [
        MeterFault(
            "stuck" if values[run] else "dead",
            from_minute(starts[run]),
            from_minute(readings.end_minutes[stops[run] - 1]),
            float(values[run]),
        )
        for run in np.flatnonzero(~healthy)
    ]


def _is_fault(value: float, minutes: int, earlier_values: Floats, earlier_minutes: Ints) -> bool:
    """Judge one run of equal readings by the runs before it, most of which are a single reading."""
    seen_minutes = earlier_minutes.sum()
    if seen_minutes < MIN_HABIT_MINUTES:
        return False
    held_minutes = earlier_minutes[earlier_values == value]
    resolution = np.abs(np.diff(earlier_values)).min() if len(earlier_values) > 1 else 0.0
    if value == 0:
        if held_minutes.sum() >= RESTING_SHARE * seen_minutes:
            return False
        if _stays_clear_of_zero(earlier_values, earlier_minutes, resolution):
            return True
    elif np.count_nonzero(held_minutes >= STUCK_MINUTES / 2) >= 3:
        return False
    # To a meter with coarse steps, more values are alike.
    reach = max(abs(value) / 4, 0.05 * np.abs(earlier_values).mean(), 25 * resolution)
    similar = np.abs(earlier_values - value) <= reach
    return bool(minutes >= max(STUCK_MINUTES, STUCK_FACTOR * earlier_minutes[similar].max(initial=0)))


def _stays_clear_of_zero(values: Floats, minutes: Ints, resolution: float) -> bool:
    """Return whether the meter's lows are far from 0, both beside its usual load and in its own steps."""
    sizes = np.abs(values)
    near_zero = sizes <= max(0.05 * np.average(sizes, weights=minutes), 2 * min(resolution, sizes.max() / 8))
    return bool(minutes[near_zero].sum() < RESTING_SHARE * minutes.sum())


def possible(readings: IntervalSeries) -> IntervalSeries:
    """Return the readings less brief spikes of tens of times anything that the meter otherwise shows."""
    return readings.select(~impossible(readings, absurd_size(readings)))


def absurd_size(readings: IntervalSeries) -> float:
    """Return the size beyond which a brief reading cannot be real.

    It comes from daily peaks, so a load that runs for minutes a day keeps them. The highest tenth of
    the peaks is left out, since the spikes themselves are among those.
    """
    if len(readings) < 4:
        return BEYOND_ANY_METER
    sizes = np.abs(readings.values)
    day_firsts, _ = run_bounds(readings.start_minutes // MINUTES_PER_DAY)
    peaks = np.sort(np.maximum.reduceat(sizes, day_firsts) if len(day_firsts) >= 4 else sizes)
    usual_peak = float(peaks[-2 - len(peaks) // 10])
    return min(ABSURD_FACTOR * usual_peak, BEYOND_ANY_METER) or BEYOND_ANY_METER


def impossible(readings: IntervalSeries, absurd: float) -> Flags:
    sizes = np.abs(readings.values)
    beyond = sizes > absurd
    return beyond & ((run_minutes(beyond, readings.minutes) < NEW_LEVEL_MINUTES) | (sizes > BEYOND_ANY_METER))
