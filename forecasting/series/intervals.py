"""Readings as they came: each has its own start and length, so any meter's interval fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from forecasting.series.grid import Flags, Floats, Grid, Ints, from_minute, index_of, minutes_of, to_minute

if TYPE_CHECKING:  # pandas takes 40 MB, and several of a site's processes never need it.
    import pandas as pd


@dataclass(frozen=True, eq=False)
class IntervalSeries:
    """Mean values over intervals that are in order and do not overlap. A missing one is left out."""

    start_minutes: Ints  # Since 1970 UTC.
    minutes: Ints
    values: Floats

    @classmethod
    def of(cls, start_minutes: ArrayLike, minutes: ArrayLike, values: ArrayLike) -> Self:
        """Build a series in which NaN marks what is missing. `minutes` may be a single number."""
        starts, numbers = np.asarray(start_minutes, np.int64), np.asarray(values, np.float64)
        lengths = np.broadcast_to(np.asarray(minutes, np.int64), starts.shape)
        known = np.isfinite(numbers)
        return cls(starts[known], lengths[known], numbers[known])

    @classmethod
    def empty(cls) -> Self:
        return cls.of([], [], [])

    @classmethod
    def on_grid(cls, grid: Grid, values: ArrayLike) -> Self:
        return cls.of(grid.start_minutes, grid.minutes, values)

    @classmethod
    def from_pandas(cls, series: "pd.Series", minutes: int) -> Self:
        import pandas as pd

        return cls.of(minutes_of(pd.DatetimeIndex(series.index)), minutes, series.to_numpy(float))

    @classmethod
    def overlay(cls, layers: Sequence["IntervalSeries"]) -> "IntervalSeries":
        """Join series into one. An interval gives way to any in a later layer that overlaps it."""
        if not layers:
            return cls.empty()
        joined = cls(
            np.concatenate([layer.start_minutes for layer in layers]),
            np.concatenate([layer.minutes for layer in layers]),
            np.concatenate([layer.values for layer in layers]),
        )
        order = np.argsort(joined.start_minutes, kind="stable")
        ordered = joined.select(order)
        clashes = np.maximum.accumulate(ordered.end_minutes)[:-1] > ordered.start_minutes[1:]
        if not clashes.any():
            return ordered
        return ordered.select(~_overlapped_by_later(ordered, rank=order))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def end_minutes(self) -> Ints:
        return self.start_minutes + self.minutes

    @property
    def start(self) -> datetime:
        return from_minute(self.start_minutes[0])

    @property
    def end(self) -> datetime:
        return from_minute(self.start_minutes[-1] + self.minutes[-1])

    @property
    def index(self) -> "pd.DatetimeIndex":
        return index_of(self.start_minutes)

    def select(self, which: Flags | Ints | slice) -> Self:
        return type(self)(self.start_minutes[which], self.minutes[which], self.values[which])

    def differs_from(self, other: "IntervalSeries") -> Flags:
        """Return which of these the other lacks, or has with another length or value."""
        if not other:
            return np.ones(len(self), bool)
        twins = other.select(
            np.searchsorted(other.start_minutes, self.start_minutes).clip(max=len(other) - 1)
        )
        is_same = (twins.start_minutes == self.start_minutes) & (twins.minutes == self.minutes)
        return np.asarray(~is_same | (twins.values != self.values))

    def ended_by(self, moment: datetime) -> Self:
        """Return what could be known at `moment`: an interval still under way is not."""
        return self.select(slice(int(np.searchsorted(self.end_minutes, to_minute(moment), "right"))))

    def overlapping(self, start: datetime, end: datetime) -> Self:
        first = int(np.searchsorted(self.end_minutes, to_minute(start), "right"))
        return self.select(slice(first, int(np.searchsorted(self.start_minutes, to_minute(end)))))

    def mean_over(self, grid: Grid, min_coverage: float = 0.5) -> Floats:
        """Return the time-weighted mean in each interval; NaN where less than that share is covered."""
        inside = self.overlapping(grid.start, grid.end)
        starts = np.maximum(inside.start_minutes - to_minute(grid.start), 0)
        ends = np.minimum(inside.end_minutes - to_minute(grid.start), grid.count * grid.minutes)
        first_cells = starts // grid.minutes
        sources, steps = expand((ends - 1) // grid.minutes - first_cells + 1)
        cells = first_cells[sources] + steps
        shares = (
            np.minimum(ends[sources], (cells + 1) * grid.minutes)
            - np.maximum(starts[sources], cells * grid.minutes)
        ) / grid.minutes
        coverage = np.bincount(cells, shares, grid.count)
        totals = np.bincount(cells, shares * inside.values[sources], grid.count)
        enough = coverage >= max(min_coverage - 1e-9, 1e-9)
        return np.divide(totals, coverage, out=np.full(grid.count, np.nan), where=enough)


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Return each position repeated by its count, and beside it 0, 1, 2... within each repeat."""
    sources = np.repeat(np.arange(len(counts)), counts)
    return sources, np.arange(len(sources)) - (np.cumsum(counts) - counts)[sources]


def _overlapped_by_later(ordered: IntervalSeries, rank: Ints) -> Flags:
    """Return which intervals share a minute with one of a higher rank."""
    edges = np.unique(np.concatenate([ordered.start_minutes, ordered.end_minutes]))
    first_pieces = np.searchsorted(edges, ordered.start_minutes)
    sources, steps = expand(np.searchsorted(edges, ordered.end_minutes) - first_pieces)
    pieces = first_pieces[sources] + steps
    highest = np.full(len(edges), -1)
    np.maximum.at(highest, pieces, rank[sources])
    return np.bincount(sources, highest[pieces] > rank[sources], len(ordered)) > 0
