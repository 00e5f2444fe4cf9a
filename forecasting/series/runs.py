"""Runs of consecutive items, and spans of time as arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from forecasting.series.grid import Flags, Ints, Period, to_minute
from forecasting.series.intervals import IntervalSeries


def run_bounds(values: NDArray[np.generic]) -> tuple[Ints, Ints]:
    """Return the first position of each run of equal values, and the position after its last."""
    if not len(values):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return np.append(0, changes), np.append(changes, len(values))


def run_minutes(flags: Flags, minutes: Ints) -> Ints:
    """Return for each item how long the run of equal flags that holds it lasts in all."""
    firsts, stops = run_bounds(flags)
    elapsed = np.append(0, np.cumsum(minutes))
    return np.repeat(elapsed[stops] - elapsed[firsts], stops - firsts)


@dataclass(frozen=True, eq=False)
class Spans:
    """Periods in minutes since 1970 UTC, in any order. They may overlap."""

    starts: Ints
    ends: Ints

    @classmethod
    def of_periods(cls, periods: list[Period] | tuple[Period, ...]) -> Self:
        bounds = [(to_minute(start), to_minute(end)) for start, end in periods if start < end]
        starts, ends = np.array(bounds, np.int64).reshape(-1, 2).T
        return cls(starts, ends)

    @classmethod
    def of_runs(cls, series: IntervalSeries, flags: Flags) -> Self:
        """Return the span of each run of flagged intervals."""
        firsts, stops = run_bounds(flags)
        flagged = flags[firsts]
        return cls(series.start_minutes[firsts[flagged]], series.end_minutes[stops[flagged] - 1])

    def __add__(self, other: "Spans") -> "Spans":
        return Spans(np.append(self.starts, other.starts), np.append(self.ends, other.ends))

    def overlap(self, starts: Ints, ends: Ints) -> Flags:
        """Return which of these periods overlap a span. One of no length must lie strictly inside."""
        order = np.argsort(self.starts, kind="stable")
        reach = np.append(np.iinfo(np.int64).min, np.maximum.accumulate(self.ends[order]))
        return reach[np.searchsorted(self.starts[order], ends)] > starts

    def touch(self, series: IntervalSeries) -> Flags:
        return self.overlap(series.start_minutes, series.end_minutes)
