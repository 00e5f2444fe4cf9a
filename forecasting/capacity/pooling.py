"""The margin that buildings need together, from their joint errors, and its sharing among them.

A margin is the distance from expected availability to an end of its band. Arrays of margins have two
rows: down to the p10, and up to the p90.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np

from forecasting.capacity.regridding import regridded
from forecasting.load.bands import ERROR_DAYS, band_offsets_kw
from forecasting.series.averages import or_else, ratio, row_means
from forecasting.series.calendars import Calendar, DayKind
from forecasting.series.days import wall_minutes
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid, local_day

MIN_POOLED_DAYS = 14  # Fewer errors say too little of how a building moves with the others.
MIN_KNOWN_SHARE = 0.5  # Of the pool, by size of error, for a past day to count.
CLEAR_BREACH_SHARE = 0.15  # Of past intervals, where 0.1 is the aim.
SMOOTHING_MINUTES = 180


@dataclass(frozen=True, eq=False)
class Member:
    """One resource's part in a pool. In an interval where it stands alone, its margins and size are 0."""

    grid: Grid
    margins_kw: Floats
    errors_kw: Floats  # Availability less expected, had each of the ERROR_DAYS' load errors come again.
    size_kw: Floats  # Their mean absolute value.

    @classmethod
    def of(cls, grid: Grid, band_kw: Sequence[Floats], errors_kw: Floats, alone: Flags | None = None) -> Self:
        """band_kw: availability at the forecast's p10, at the forecast, and at its p90."""
        low_kw, expected_kw, high_kw = band_kw
        margins_kw = np.maximum([expected_kw - low_kw, high_kw - expected_kw], 0)
        pooled = ((~np.isnan(errors_kw)).sum(axis=0) >= MIN_POOLED_DAYS) & ~np.isnan(margins_kw).any(axis=0)
        size_kw = row_means(np.abs(errors_kw.T))
        pooled &= (size_kw > 0) if alone is None else (size_kw > 0) & ~alone
        return cls(
            grid,
            np.where(pooled, margins_kw, 0),
            np.where(pooled, errors_kw, 0),
            np.where(pooled, size_kw, 0),
        )


class Pool:
    """Running totals, so that no more than one building's errors need be held at a time."""

    def __init__(self, grid: Grid, calendar: Calendar) -> None:
        self.grid = grid
        self._days = _days_of(grid, calendar)
        self._totals = np.zeros((5 + 2 * ERROR_DAYS, grid.count))

    def __add__(self, other: "Pool") -> "Pool":
        both = copy(self)
        both._totals = self._totals + other._totals
        return both

    @property
    def size_kw(self) -> Floats:
        return self._totals[0]

    @property
    def own_margins_kw(self) -> Floats:
        return self._totals[1:3]

    def add_building(self, members: Sequence[Member]) -> None:
        """A building's resources go in together, since they draw on one load."""
        tables = [
            regridded(np.vstack([each.size_kw, each.margins_kw, each.errors_kw]), each.grid, self.grid, 0.0)
            for each in members
        ]
        own, errors_kw = np.split(np.sum(tables, axis=0), [3])
        known = ~np.isnan(errors_kw)
        alone_kw = or_else(self._tails_kw(errors_kw), 0.0)
        self._totals = self._totals + np.vstack(
            [own, alone_kw, np.where(known, errors_kw, 0), known * own[0]]
        )

    def margins_kw(self) -> Floats:
        """Return the margins of the sum: the members' own, changed as summing changes their errors' tails.

        Comparing like with like keeps each building's own calibration, and leaves a single one as it is.
        """
        alone_kw, errors_kw, known_kw = np.split(self._totals[3:], [2, 2 + ERROR_DAYS])
        known_share = ratio(known_kw, self.size_kw)
        # A missing error is taken to have gone the way of the known ones, so that a gap flatters nobody.
        errors_kw = errors_kw / np.where(known_share >= MIN_KNOWN_SHARE, known_share, np.nan)
        joint_kw = or_else(self._tails_kw(errors_kw), alone_kw)
        kept = np.minimum(or_else(ratio(joint_kw, alone_kw), 1.0), 1)
        # Drops too rare to show in any one building's p10 can be common in the sum.
        extra_kw = np.maximum(joint_kw - alone_kw, 0) * self._clearly_breached(errors_kw, alone_kw)
        return kept * self.own_margins_kw + extra_kw

    def _clearly_breached(self, errors_kw: Floats, margins_kw: Floats) -> Flags:
        """Judge whole days: in one interval, a few breakdowns can carry the quantile over a cliff by chance."""
        breaches = np.array([-errors_kw > margins_kw[0], errors_kw > margins_kw[1]]).sum(axis=1)
        known = (~np.isnan(errors_kw)).sum(axis=0)
        breached = np.zeros(margins_kw.shape, dtype=bool)
        for day, _ in self._days:
            breached[:, day] = (
                breaches[:, day].sum(axis=1, keepdims=True) > CLEAR_BREACH_SHARE * known[day].sum()
            )
        return breached

    def _tails_kw(self, errors_kw: Floats) -> Floats:
        # Intervals lend each other errors, so they are first brought to one size: members come and go.
        size_kw = or_else(row_means(np.abs(errors_kw.T)), 0.0)
        errors = ratio(errors_kw, size_kw)
        tails = np.full((2, self.grid.count), np.nan)
        for day, like_days in self._days:
            if size_kw[day].any():
                tails[:, day] = band_offsets_kw(errors[:, day], like_days, max(60 // self.grid.minutes, 1))
        return np.abs(tails) * size_kw


@dataclass(frozen=True, eq=False)
class Sharing:
    """How a pool's margins fall on its members: each gives up the same part of its own."""

    grid: Grid
    released: Floats  # The part of each member's margins that the pool does not need.
    surcharge: Floats  # Where it needs more than all of them: how much more, for each kW of size.

    @classmethod
    def of(cls, pool: Pool, needed_kw: Floats) -> Self:
        spare_kw = pool.own_margins_kw - needed_kw
        return cls(
            pool.grid,
            or_else(ratio(np.maximum(spare_kw, 0), pool.own_margins_kw), 0.0),
            or_else(ratio(np.maximum(-spare_kw, 0), pool.size_kw), 0.0),
        )

    def band_kw(self, member: Member, low_kw: Floats, high_kw: Floats) -> tuple[Floats, Floats]:
        """Return the member's shares of the pool's p10 and p90, given its own."""
        released, surcharge = regridded(
            np.array([self.released, self.surcharge]), self.grid, member.grid, 0.0
        )
        gains_kw = released * member.margins_kw - surcharge * member.size_kw
        return np.maximum(low_kw + gains_kw[0], 0), high_kw - np.maximum(gains_kw[1], 0)


def added_margins_kw(joining: Pool, earlier: Pool) -> Floats:
    """Return what buildings must hold back when they join others whose margins are already fixed."""
    alone_kw = joining.margins_kw()
    shared = (earlier.size_kw > 0) & (joining.size_kw > 0)
    if not shared.any():
        return alone_kw
    added_kw = (earlier + joining).margins_kw() - earlier.margins_kw()
    # A difference of two quantiles is noisy, and would make a small wave's shares leap from hour to hour.
    starts = joining.grid.start_minutes
    weights = np.maximum(SMOOTHING_MINUTES - np.abs(starts[:, None] - starts), 0) * shared[:, None]
    part = or_else(ratio(added_kw @ weights, alone_kw @ weights), 1.0)
    return np.where(shared, np.clip(part, 0, 1), 1) * alone_kw


@lru_cache(maxsize=64)  # An event makes a pool for each building, all on one grid.
def _days_of(grid: Grid, calendar: Calendar) -> list[tuple[slice, Flags]]:
    """Return each local day's intervals, and which of the days before it are working days if it is."""
    days = wall_minutes(grid.start_minutes, calendar.timezone) // MINUTES_PER_DAY
    days -= days[0]
    first_day = local_day(grid.start, calendar.timezone) - timedelta(days=ERROR_DAYS)
    working = calendar.label_days(first_day, ERROR_DAYS + int(days.max()) + 1).kinds == DayKind.WORKING
    return [
        (slice(first, stop), working[days[first] :][:ERROR_DAYS] == working[days[first] + ERROR_DAYS])
        for first, stop in pairwise([0, *np.flatnonzero(np.diff(days)) + 1, grid.count])
    ]
