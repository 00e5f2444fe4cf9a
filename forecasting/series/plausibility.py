"""Whether new readings look like a meter's history in the wrong unit, or at the wrong hour.

Where the two overlap, they are compared hour by hour. Otherwise the new ones are held against the level and
the daily shape of the nearest weeks, which needs far clearer evidence, since buildings really do change.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting.series.grid import Floats, Grid, from_minute, index_of
from forecasting.series.intervals import IntervalSeries

FACTORS = (2, 4, 12, 60, 250, 500, 1000, 2000, 4000)  # What a wrong unit does, at the usual intervals.
_LONGEST_SHIFT_HOURS = 14
_FEWEST_OVERLAP_HOURS = 12
_FEWEST_ACTIVE_HOURS = 6
_WEEK_HOURS = 168
_LEVEL_DAYS = 14
_SHAPE_DAYS = 20  # Weekdays.
_FEWEST_HISTORY_DAYS = 7
_FEWEST_SHAPE_DAYS = 4


@dataclass(frozen=True)
class Mismatch:
    factor: float | None = None  # New over old: one of FACTORS, or its inverse.
    shift_hours: int = 0  # Positive where the new readings are later.
    from_overlap: bool = False


def find_mismatch(
    new: IntervalSeries, old: IntervalSeries, timezone: str, *, has_habits: bool = True
) -> Mismatch:
    """Without `has_habits`, only an overlap or a level hundreds of times off counts as evidence."""
    if not new or not old:
        return Mismatch()
    new_kw, old_kw = _hourly(new), _hourly(old)
    if len(new_kw.index.intersection(old_kw.index)) >= _FEWEST_OVERLAP_HOURS:
        return _in_overlap(new_kw, old_kw)
    if new_kw.empty or old_kw.empty:
        return Mismatch()
    if gross := _gross_factor(new_kw.to_numpy(), old_kw.to_numpy()):
        return Mismatch(gross)
    new_days, old_days = _whole_days(new_kw, timezone), _whole_days(old_kw, timezone)
    if not has_habits or new_days.empty or len(old_days) < _FEWEST_HISTORY_DAYS:
        return Mismatch()
    return Mismatch(_level_factor(new_days, old_days), _shape_shift_hours(new_days, old_days))


def _hourly(series: IntervalSeries) -> pd.Series:
    """Return the known means, by hours since 1970."""
    grid = Grid.spanning(from_minute(series.start_minutes[0] // 60 * 60), series.end, 60)
    return pd.Series(series.mean_over(grid), grid.start_minutes // 60).dropna()


def _nearest_factor(ratio: float, slack: float) -> float | None:
    if not 0 < ratio < np.inf:
        return None
    size = max(ratio, 1 / ratio)
    factor = min(FACTORS, key=lambda each: abs(np.log(size / each)))
    if abs(np.log(size / factor)) > np.log(slack):
        return None
    return float(factor) if ratio > 1 else 1 / factor


def _in_overlap(new_kw: pd.Series, old_kw: pd.Series) -> Mismatch:
    shared = new_kw.index.intersection(old_kw.index).to_numpy()
    hours = np.arange(shared[0], shared[-1] + 1)
    shifts = sorted(range(-_LONGEST_SHIFT_HOURS, _LONGEST_SHIFT_HOURS + 1), key=abs)
    new = new_kw.reindex(hours).to_numpy()
    olds = np.array([old_kw.reindex(hours - shift).to_numpy() for shift in shifts])
    # Week by week, since a clock that ignores summer time is right for half of the year.
    weeks = np.array_split(np.arange(len(hours)), max(len(hours) // _WEEK_HOURS, 1))
    found = [shifts[at] for week in weeks if (at := _matching_row(new[week], olds[:, week]))]
    shift = max(found, key=found.count, default=0)
    old = olds[shifts.index(shift)]
    both = ~np.isnan(new + old) & (old != 0)
    ratio = float(np.median(new[both] / old[both])) if both.sum() >= _FEWEST_OVERLAP_HOURS / 2 else 1.0
    factor = _nearest_factor(ratio, 1.15) or _gross_factor(new[both], old[both])
    return Mismatch(factor, shift, from_overlap=True)


def _matching_row(new: Floats, olds: Floats) -> int:
    """Return the row that is clearly the same curve, or else the first."""
    misfits = np.array([_misfit(new, old) for old in olds])
    best = int(misfits.argmin())
    return best if misfits[best] < min(0.02, misfits[0] / 5) and 0.005 < misfits[0] < np.inf else 0


def _misfit(one: Floats, other: Floats) -> float:
    """Return 1 less their correlation, which no unit changes."""
    both = ~np.isnan(one + other)
    if both.sum() < _FEWEST_OVERLAP_HOURS or not (np.ptp(one[both]) and np.ptp(other[both])):
        return np.inf
    return float(1 - np.corrcoef(one[both], other[both])[0, 1])


def _gross_factor(new: Floats, old: Floats) -> float | None:
    """Return a factor in the hundreds or more, which needs no history to speak of. Zeros have no unit."""
    hour_counts = len(new), len(old)
    new, old = np.abs(new[new != 0]), np.abs(old[old != 0])
    if not len(new) or not len(old):
        return None
    # Both must agree, or a machine on standby would pass for one in the wrong unit.
    ratios = np.quantile(new, [0.1, 0.95]) / np.quantile(old, [0.1, 0.95])
    if not (ratios.min() > 100 or ratios.max() < 1 / 100):
        return None
    ratio = float(np.sqrt(ratios.prod()))
    smaller, hour_count = (old, hour_counts[1]) if ratio > 1 else (new, hour_counts[0])
    if len(smaller) < min(_FEWEST_ACTIVE_HOURS, hour_count / 2):  # An idle machine's flickers show no level.
        return None
    thousand = 1000.0 if ratio > 1 else 0.001
    return thousand if 1 / 1.6 < ratio / thousand < 1.6 else _nearest_factor(ratio, 1.6) or ratio


def _whole_days(hourly_kw: pd.Series, timezone: str) -> pd.DataFrame:
    """Return a row of 24 local hours for each day that has them all, and is not dead."""
    local = index_of(hourly_kw.index.to_numpy() * 60).tz_convert(timezone).tz_localize(None)
    days = (
        hourly_kw.groupby([local.normalize(), local.hour])
        .mean()
        .unstack()
        .reindex(columns=range(24))
        .dropna()
    )
    return days[days.abs().sum(axis=1) > 0]


def _nearest(days: pd.DataFrame, to: pd.DataFrame, count: int) -> pd.DataFrame:
    own, others = days.index.to_numpy(), to.index.to_numpy()
    after = np.searchsorted(others, own)
    neighbours = others[np.clip([after - 1, after], 0, len(others) - 1)]
    return days.iloc[np.argsort(np.abs(neighbours - own).min(axis=0), kind="stable")[:count]]


def _levels_kw(days: pd.DataFrame) -> Floats:
    """Return each day's base, mean and peak."""
    kw = days.abs().to_numpy()
    return np.column_stack([np.quantile(kw, 0.15, axis=1), kw.mean(axis=1), np.quantile(kw, 0.9, axis=1)])


def _is_weekend(days: pd.DataFrame) -> np.ndarray:
    return np.asarray(pd.DatetimeIndex(days.index).day_of_week >= 5)


def _level_factor(new_days: pd.DataFrame, old_days: pd.DataFrame) -> float | None:
    """A wrong unit scales base, mean and peak alike, from the first day. Weather and holidays do not."""
    new, old = _nearest(new_days, old_days, _LEVEL_DAYS), _nearest(old_days, new_days, _LEVEL_DAYS)
    usual_kw = np.zeros((len(new), 3))
    for weekend in (False, True):
        alike = old[_is_weekend(old) == weekend]
        usual_kw[_is_weekend(new) == weekend] = np.median(_levels_kw(old if alike.empty else alike), axis=0)
    if not usual_kw.all():
        return None
    ratios = np.median(_levels_kw(new) / usual_kw, axis=0)
    if not ratios.all():
        return None
    ratio = float(np.exp(np.log(ratios).mean()))
    is_double = 1 / 2.8 < ratio < 2.8
    factor = _nearest_factor(ratio, 1.22 if is_double else 1.45)
    if factor is None or ratios.max() / ratios.min() > (1.3 if is_double else 1.8):
        return None
    # A level that the building has often had is no surprise.
    new_kw, known_kw = np.median(_levels_kw(new), axis=0), _levels_kw(old_days)
    is_as_far = (known_kw >= new_kw / 1.1 if factor > 1 else known_kw <= new_kw * 1.1).all(axis=1)
    return None if is_double and is_as_far.mean() > 0.05 else factor


def _shape_shift_hours(new_days: pd.DataFrame, old_days: pd.DataFrame) -> int:
    """Return the shift at which the working day's rises and falls match, if they clearly do not without it."""
    new_days, old_days = new_days[~_is_weekend(new_days)], old_days[~_is_weekend(old_days)]
    if min(len(new_days), len(old_days)) < _FEWEST_SHAPE_DAYS:
        return 0
    first_days = _nearest(new_days, old_days, _SHAPE_DAYS)
    new, old = _steps(first_days), _steps(_nearest(old_days, new_days, _SHAPE_DAYS))
    shifts = sorted(range(-11, 13), key=abs)
    usual = old.mean(axis=0)
    rolled = np.array([np.roll(usual, shift) for shift in shifts])
    misfits = np.array([_misfit(new.mean(axis=0), each) for each in rolled])
    best = int(misfits.argmin())
    days_agreeing = ((new @ rolled[best]) > (new @ usual)).mean()
    is_clear = misfits[best] < min(0.15, misfits[0] / 3) and misfits[0] > 0.15 and days_agreeing >= 0.75
    if not is_clear:
        return 0
    # Some timers ignore summer time, and then it kept these same hours a year ago.
    year_ago = old_days[old_days.index.isin(pd.DatetimeIndex(first_days.index) - pd.Timedelta(weeks=52))]
    if (
        len(year_ago) >= _FEWEST_SHAPE_DAYS
        and _misfit(new.mean(axis=0), _steps(year_ago).mean(axis=0)) < misfits[0] / 2
    ):
        return 0
    return shifts[best]


def _steps(days: pd.DataFrame) -> Floats:
    """Return each hour's change from the one before, scaled so that every day counts the same."""
    kw = days.to_numpy()
    steps = kw - np.roll(kw, 1, axis=1)
    return steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-12)
