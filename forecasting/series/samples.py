"""Readings that are instants, however they are spaced, and the steps that they make in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from forecasting.series.grid import Flags, Floats, Ints
from forecasting.series.intervals import IntervalSeries, expand

HOLD_SECONDS = 120  # A logger that reports every few seconds has failed when it is silent for longer.
LONGEST_HOLD_SECONDS = 86_400  # One that reports only changes is silent for as long as nothing happens.
MS_PER_MINUTE = 60_000


def to_ms(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)


@dataclass(frozen=True, eq=False)
class Samples:
    """Values at distinct instants, in order. Each holds until the next, or until its hold runs out."""

    at_ms: Ints  # Since 1970 UTC.
    values: Floats  # NaN says that the value is unknown from here on.
    hold_seconds: Ints

    @classmethod
    def of(cls, at_ms: ArrayLike, values: ArrayLike, hold_seconds: ArrayLike = HOLD_SECONDS) -> Self:
        """Take them in any order. Of several at one instant, the last that is known counts."""
        times, numbers = np.asarray(at_ms, np.int64), np.asarray(values, np.float64)
        holds = np.broadcast_to(np.asarray(hold_seconds, np.int64), times.shape)
        order = np.lexsort((np.isfinite(numbers), times))
        is_last = np.diff(times[order], append=np.iinfo(np.int64).max) != 0
        return cls(times, numbers, holds).select(order[is_last])

    @classmethod
    def overlay(cls, layers: Sequence["Samples"]) -> Self:
        """Join them into one. At the same instant, a later layer counts."""
        if not layers:
            return cls.of([], [])
        return cls.of(
            np.concatenate([layer.at_ms for layer in layers]),
            np.concatenate([layer.values for layer in layers]),
            np.concatenate([layer.hold_seconds for layer in layers]),
        )

    def __len__(self) -> int:
        return len(self.values)

    def select(self, which: Flags | Ints | slice) -> Self:
        return type(self)(self.at_ms[which], self.values[which], self.hold_seconds[which])

    def differs_from(self, other: "Samples") -> Flags:
        """Return which of these the other lacks, or has with another value or hold."""
        if not other:
            return np.ones(len(self), bool)
        twins = other.select(np.searchsorted(other.at_ms, self.at_ms).clip(max=len(other) - 1))
        is_same = (twins.values == self.values) | (np.isnan(twins.values) & np.isnan(self.values))
        return np.asarray(~is_same | (twins.at_ms != self.at_ms) | (twins.hold_seconds != self.hold_seconds))

    def ends_ms(self) -> Ints:
        ends = self.at_ms + 1000 * self.hold_seconds
        ends[:-1] = np.minimum(ends[:-1], self.at_ms[1:])
        return ends

    def minute_means(self) -> IntervalSeries:
        """Return the time-weighted mean of each minute that has a sample, or is at least half covered.

        They end with the last sample's minute, since what follows it may not have happened yet.
        """
        known = np.isfinite(self.values)
        starts, ends, values = self.at_ms[known], self.ends_ms()[known], self.values[known]
        if not len(values):
            return IntervalSeries.empty()
        ends = np.minimum(ends, (self.at_ms[-1] // MS_PER_MINUTE + 1) * MS_PER_MINUTE)
        first_minutes = starts // MS_PER_MINUTE
        sources, steps = expand((ends - 1) // MS_PER_MINUTE - first_minutes + 1)
        minutes = first_minutes[sources] + steps
        held_ms = np.minimum(ends[sources], (minutes + 1) * MS_PER_MINUTE) - np.maximum(
            starts[sources], minutes * MS_PER_MINUTE
        )
        firsts = np.flatnonzero(np.diff(minutes, prepend=minutes[0] - 1))
        covered_ms = np.add.reduceat(held_ms, firsts)
        means = np.add.reduceat(held_ms * values[sources], firsts) / covered_ms
        counts = np.logical_or.reduceat(steps == 0, firsts) | (2 * covered_ms >= MS_PER_MINUTE)
        return IntervalSeries.of(minutes[firsts], 1, means.round(12)).select(counts)


@dataclass(frozen=True, eq=False)
class SampleMeans(IntervalSeries):
    """Minute means that bring their samples along to be stored. A selection from them has none."""

    samples: Samples | None = None

    @classmethod
    def over(cls, samples: Samples) -> Self:
        means = samples.minute_means()
        return cls(means.start_minutes, means.minutes, means.values, samples)


def samples_behind(readings: IntervalSeries) -> Samples | None:
    return readings.samples if isinstance(readings, SampleMeans) else None


@dataclass(frozen=True, eq=False)
class Trace:
    """Power as steps that are in order and do not overlap. Between them it is unknown."""

    start_seconds: Floats  # Since 1970 UTC.
    end_seconds: Floats
    load_kw: Floats
    is_mean: Flags  # The mean of an interval, which is known only at its end. Otherwise a sample that holds.

    @classmethod
    def of(cls, readings: IntervalSeries | None = None, samples: Samples | None = None) -> Self:
        """Take the samples, and the readings of any intervals that the samples do not reach."""
        readings = readings or IntervalSeries.empty()
        samples = samples or Samples.of([], [])
        known = np.isfinite(samples.values)
        starts, ends = samples.at_ms[known] / 1000, samples.ends_ms()[known] / 1000
        reach = np.append(-np.inf, ends)[np.searchsorted(starts, readings.end_minutes * 60)]
        means = readings.select(reach <= readings.start_minutes * 60)
        joined = cls(
            np.append(starts, means.start_minutes * 60),
            np.append(ends, means.end_minutes * 60),
            np.append(samples.values[known], means.values),
            np.arange(len(starts) + len(means)) >= len(starts),
        )
        return joined.select(np.argsort(joined.start_seconds, kind="stable"))

    def __len__(self) -> int:
        return len(self.load_kw)

    @property
    def seconds(self) -> Floats:
        return self.end_seconds - self.start_seconds

    def select(self, which: Flags | Ints | slice) -> Self:
        return type(self)(
            self.start_seconds[which], self.end_seconds[which], self.load_kw[which], self.is_mean[which]
        )

    def known_between(self, start: datetime, end: datetime) -> Self:
        """Return the steps since `start` that could be known at `end`."""
        limit = end.timestamp()
        first = int(np.searchsorted(self.end_seconds, start.timestamp(), "right"))
        stop = int(np.searchsorted(self.start_seconds, limit))
        if stop and self.is_mean[stop - 1] and self.end_seconds[stop - 1] > limit:
            stop -= 1
        part = self.select(slice(first, stop))
        return type(self)(part.start_seconds, np.minimum(part.end_seconds, limit), part.load_kw, part.is_mean)
