"""When an appliance switched on and off, and what followed the same point of its earlier cycles."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.series.averages import carried_forward
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Ints

LONG_AGO_MINUTES = 2 * MINUTES_PER_DAY
_FLOOR_SHARE = 0.005  # Of the peak. It keeps the noise of standby from counting on a scale of ratios.


def thresholds_kw(minute_kw: Floats) -> tuple[float, float]:
    """Return the load above which it is doing anything, and that above which it is working hard."""
    kw = minute_kw[~np.isnan(minute_kw)]
    if not len(kw) or np.ptp(kw) == 0:
        return np.inf, np.inf
    top_kw = float(np.quantile(kw, 0.999))
    kw = np.minimum(kw, top_kw if top_kw > 2 * kw.min() else kw.max())
    floor_kw = _FLOOR_SHARE * float(kw.max())
    hard_kw = _best_split(kw)
    light = np.log(kw[kw <= hard_kw] + floor_kw)
    awake_kw = np.exp(_best_split(light)) - floor_kw if np.ptp(light) > 0 else hard_kw
    return float(awake_kw), hard_kw


def _best_split(values: Floats) -> float:
    """Otsu's method: the cut that leaves the least variance on its two sides."""
    counts, edges = np.histogram(values, 64)
    below, totals = np.cumsum(counts)[:-1], np.cumsum(counts * (edges[:-1] + edges[1:]) / 2)
    above = len(values) - below
    gaps = (totals[-1] - totals[:-1]) / np.maximum(above, 1) - totals[:-1] / np.maximum(below, 1)
    between = below * above * gaps**2
    best = np.flatnonzero(between >= 0.999 * between.max())
    return float(edges[1 + best[len(best) // 2]])


@dataclass(frozen=True, eq=False)
class Switches:
    minutes: Ints  # The first minute of each new state. They alternate, and the first is a switch on.

    @classmethod
    def of(cls, minute_kw: Floats, threshold_kw: float, pause_minutes: int = 0) -> Self:
        """With `pause_minutes`, it counts as on until it has rested that long."""
        on = carried_forward(minute_kw) > threshold_kw
        if pause_minutes:
            counts = np.cumsum(on)
            on = counts > np.append(np.zeros(pause_minutes), counts[:-pause_minutes])
        return cls(np.flatnonzero(np.diff(on, prepend=False)))

    def count_before(self, now: Ints) -> Ints:
        return np.searchsorted(self.minutes, now)

    def is_on(self, now: Ints) -> Ints:
        return self.count_before(now) % 2

    def ages(self, now: Ints, count: int) -> Ints:
        """Return the minutes since each of the latest switches, the latest first."""
        numbers = self.count_before(now)[:, None] - np.arange(count)
        minutes = np.append(-LONG_AGO_MINUTES, self.minutes)[np.maximum(numbers, 0)]
        return np.minimum(now[:, None] - minutes, LONG_AGO_MINUTES)

    def like_moments(self, now: Ints, count: int) -> Ints:
        """Return when the state had lasted as long in each earlier cycle, the latest first, or -1 if it never did."""
        if not len(self.minutes):
            return np.full((len(now), count), -1)
        latest = self.count_before(now) - 1
        earlier = latest[:, None] - 2 * np.arange(1, count + 1)
        starts = self.minutes[np.maximum(earlier, 0)]
        ends = self.minutes[np.maximum(earlier + 1, 0)]
        moments = starts + (now - self.minutes[latest])[:, None]
        # A state that has outlasted them all is likest their ends.
        outlasted = ~((earlier >= 0) & (moments <= ends)).any(axis=1, keepdims=True)
        return np.where((earlier >= 0) & ((moments <= ends) | outlasted), np.minimum(moments, ends), -1)
