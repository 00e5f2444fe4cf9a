"""What a new series holds, and what laying it over an old one would change."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.series.grid import Flags, Floats, Ints
from forecasting.series.intervals import IntervalSeries


@dataclass(frozen=True, eq=False)
class Overlap:
    """Each has a value for every new reading."""

    old_values: Floats  # The old mean over the same time; NaN where there is none.
    is_same: Flags

    @classmethod
    def of(cls, new: IntervalSeries, old: IntervalSeries) -> Self:
        old = old.overlapping(new.start, new.end)
        if not old:
            return cls(np.full(len(new), np.nan), np.zeros(len(new), bool))
        twins = old.select(np.searchsorted(old.start_minutes, new.start_minutes).clip(max=len(old) - 1))
        is_twin = (twins.start_minutes == new.start_minutes) & (twins.minutes == new.minutes)
        covered, sums = (_sums_over(new, old, each) for each in (np.ones(len(old)), old.values))
        means = np.divide(sums, covered, out=np.full(len(new), np.nan), where=covered > 0.5)
        return cls(np.where(is_twin, twins.values, means), is_twin & (twins.values == new.values))

    @property
    def is_added(self) -> Flags:
        return np.isnan(self.old_values)

    @property
    def is_changed(self) -> Flags:
        return ~self.is_added & ~self.is_same


def gaps_in(series: IntervalSeries) -> tuple[Ints, Ints]:
    """Return each gap's start and length, in minutes."""
    lengths = series.start_minutes[1:] - series.end_minutes[:-1]
    return series.end_minutes[:-1][lengths > 0], lengths[lengths > 0]


def mean_by_hour(series: IntervalSeries, timezone: str) -> Floats:
    """Return the mean in each of the 24 local hours; NaN where there is no reading."""
    hours = series.index.tz_convert(timezone).hour.to_numpy()
    minutes = np.bincount(hours, series.minutes, 24)
    sums = np.bincount(hours, series.values * series.minutes, 24)
    return np.divide(sums, minutes, out=np.full(24, np.nan), where=minutes > 0)


def _sums_over(new: IntervalSeries, old: IntervalSeries, values: Floats) -> Floats:
    """Return value times minutes, of the old intervals within each new one."""
    running = np.cumsum(values * old.minutes)
    edges = np.column_stack([old.start_minutes, old.end_minutes]).ravel()
    totals = np.column_stack([np.concatenate([[0], running[:-1]]), running]).ravel()
    return np.interp(new.end_minutes, edges, totals) - np.interp(new.start_minutes, edges, totals)
