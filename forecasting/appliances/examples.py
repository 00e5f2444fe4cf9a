"""The sliding windows that a fit learns from and is tried on."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from forecasting.appliances.windows import RunningMeans, Windows
from forecasting.series.averages import or_else
from forecasting.series.grid import Flags, Floats, Ints

MIN_KNOWN_SHARE = 0.75


def usable_anchors(windows: Windows) -> Ints:
    """Return the anchors that follow a reading and an earlier day, and whose targets were mostly read."""
    timeline, horizon = windows.timeline, windows.horizon
    steps = np.arange(1, len(windows.step_kw))
    known = ~np.isnan(windows.step_kw)
    # Inside a long reading, the inputs would give away the targets.
    ends = timeline.reading_ends[steps * horizon.stride]
    shares = RunningMeans(known.astype(float)).over(steps[:, None] + np.array([0, horizon.leads]))[:, 0]
    anchors = horizon.stride * steps[known[steps - 1] & ends & (shares >= MIN_KNOWN_SHARE)]
    days = timeline.day_of(anchors)
    first_day = np.argmax(~np.isnan(timeline.daily_kw).all(axis=1))
    return anchors[(days > first_day) & ~timeline.unused_days[days]]


@dataclass(frozen=True, eq=False)
class Examples:
    windows: Windows
    anchors: Ints
    weights: Floats  # How many anchors each stands for.
    busy: Flags
    guesses_kw: Floats
    targets_kw: Floats
    _inputs: dict[int, Floats] = field(default_factory=dict)

    @classmethod
    def sampled(cls, windows: Windows, anchors: Ints, most: int) -> Self:
        """Idle hours are many and alike, so they give way first."""
        busy, random = windows.busy(anchors), np.random.default_rng(0)
        idle_count = min(int((~busy).sum()), max(most - int(busy.sum()), most // 3))
        weights = np.zeros(len(anchors))
        for rows, count in ((np.flatnonzero(~busy), idle_count), (np.flatnonzero(busy), most - idle_count)):
            kept = random.permutation(rows)[:count]
            weights[kept] = len(rows) / max(len(kept), 1)
        kept = np.flatnonzero(weights)
        anchors = anchors[kept]
        guesses_kw, targets_kw = windows.guesses_kw(anchors), windows.targets_kw(anchors)
        return cls(windows, anchors, weights[kept], busy[kept], guesses_kw, targets_kw)

    def inputs(self, window_hours: int) -> Floats:
        if window_hours not in self._inputs:
            self._inputs[window_hours] = self.windows.inputs(self.anchors, self.guesses_kw, window_hours)
        return self._inputs[window_hours]

    @property
    def surprises_kw(self) -> Floats:
        """Return what is learnt: how far the load was from the usual."""
        return or_else(self.targets_kw - self.guesses_kw[..., 0], 0)

    @property
    def scale_kw(self) -> float:
        return float(np.sqrt((self.surprises_kw**2).mean()))

    def days(self, rows: Ints | slice = slice(None)) -> int:
        """Return how many days these rows start on."""
        return len(np.unique(self.windows.timeline.day_of(self.anchors[rows])))

    def latest(self, rows: Ints, share: float) -> Ints:
        """Return the last part of these rows."""
        reached = np.cumsum(self.weights[rows])
        return rows[reached > (1 - share) * self.weights[rows].sum()]
