"""How many of a queue of buildings it takes to meet a target."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from statistics import NormalDist
from typing import Self

import numpy as np

from forecasting.capacity.pooling import Member, Pool
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Floats, Grid

_BAND_CONFIDENCE = 0.9


@dataclass(frozen=True, eq=False)
class Supply:
    """What one building, or several together, can give in each of an event's intervals."""

    expected_kw: Floats
    lone_margin_kw: Floats  # Down to the p10, where there are no errors to pool.
    pool: Pool

    @classmethod
    def nothing(cls, grid: Grid, calendar: Calendar) -> Self:
        return cls(np.zeros(grid.count), np.zeros(grid.count), Pool(grid, calendar))

    @classmethod
    def of(cls, grid: Grid, calendar: Calendar, band_kw: Floats, errors_kw: Floats) -> Self:
        """band_kw: one building's p10, expected and p90 availability. errors_kw: as for a Member."""
        member, pool = Member.of(grid, list(band_kw), errors_kw), Pool(grid, calendar)
        pool.add_building([member])
        return cls(band_kw[1], np.maximum(band_kw[1] - band_kw[0], 0) - member.margins_kw[0], pool)

    def __add__(self, other: "Supply") -> "Supply":
        return Supply(
            self.expected_kw + other.expected_kw,
            self.lone_margin_kw + other.lone_margin_kw,
            self.pool + other.pool,
        )

    def firm_kw(self, confidence: float) -> float:
        """Return what holds in the tightest interval. Only 90% is calibrated; others stretch it as a bell curve."""
        stretch = NormalDist().inv_cdf(confidence) / NormalDist().inv_cdf(_BAND_CONFIDENCE)
        margin_kw = self.pool.margins_kw()[0] + self.lone_margin_kw
        return max(float((self.expected_kw - stretch * margin_kw).min()), 0.0)


def count_needed(standing: Supply, queue: Sequence[Supply], target_kw: float, confidence: float) -> int:
    """Return how many from the front of the queue must join; all of them, if even that is too little."""
    totals = list(accumulate(queue, initial=standing))
    return min(
        bisect_left(totals, True, key=lambda total: total.firm_kw(confidence) >= target_kw), len(queue)
    )
