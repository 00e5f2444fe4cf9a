"""How much some buildings might have available together, one scenario for each past day's errors.

The errors give the shape and the dependence between intervals. Their spread is then set so that the p10 is
the pool's firm kW, which is the figure that has been calibrated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from statistics import NormalDist

import numpy as np

from forecasting.capacity.pooling import MIN_KNOWN_SHARE, Member, Pool, Sharing
from forecasting.capacity.regridding import regridded
from forecasting.load.bands import ERROR_DAYS, TAIL, UNLIKE_DAY_WEIGHT
from forecasting.series.averages import or_else, ratio
from forecasting.series.calendars import Calendar, DayKind
from forecasting.series.days import wall_minutes
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid, local_day

MOST_STRETCH = 3.0  # Of errors beyond the p10 or p90. Where those lie near 0, their ratio says little.
_LEVELS = np.arange(1, 101) / 200
_FALLS = np.array([NormalDist().inv_cdf(level) for level in _LEVELS]) / NormalDist().inv_cdf(1 - TAIL)


@dataclass(frozen=True, eq=False)
class Part:
    """One resource's availability over some intervals."""

    grid: Grid
    low_kw: Floats  # At its own p10.
    expected_kw: Floats  # NaN with nothing to go on.
    high_kw: Floats
    errors_kw: Floats | None = None  # None: it has no scenarios, as on fallback.
    fixed_kw: Floats | None = None  # Staff's figure, taken as certain; NaN where there is none.


@dataclass(frozen=True, eq=False)
class Joint:
    """Availability in each interval of a grid. All is NaN where no building has anything to go on."""

    grid: Grid
    expected_kw: Floats
    firm_kw: Floats
    scenarios_kw: Floats  # A row for each past day.
    weights: Floats  # Of each of those values. An interval's add up to 1.
    shares_kw: dict[int, Floats]  # Of the firm kW, by building.
    unpooled: frozenset[int]  # The buildings with a resource that has no scenarios.


class JointBuilder:
    """Running totals, so that no more than one building's errors need be held at a time."""

    def __init__(self, grid: Grid, calendar: Calendar) -> None:
        self._grid, self._calendar, self._pool = grid, calendar, Pool(grid, calendar)
        self._errors_kw, self._known_kw = np.zeros((2, ERROR_DAYS, grid.count))
        self._expected_kw, self._covered = np.zeros(grid.count), np.zeros(grid.count, dtype=bool)
        self._buildings: dict[int, tuple[Floats, Member]] = {}
        self._unpooled: set[int] = set()

    def add_building(self, building_id: int, parts: Sequence[Part]) -> None:
        if not parts:
            return
        tables = [regridded(_table(part), part.grid, self._grid, 0.0) for part in parts]
        own, errors_kw = np.split(np.sum(tables, axis=0), [6])
        covered, low_kw, expected_kw, size_kw = own[:4]
        member = Member(self._grid, own[4:], errors_kw, size_kw)
        self._pool.add_building([member])
        self._errors_kw += np.nan_to_num(errors_kw)
        self._known_kw += ~np.isnan(errors_kw) * size_kw
        self._expected_kw += expected_kw
        self._covered |= covered > 0
        self._buildings[building_id] = low_kw, replace(member, errors_kw=np.empty(0))
        if any(part.errors_kw is None for part in parts):
            self._unpooled.add(building_id)

    def joint(self) -> Joint:
        margins_kw = self._pool.margins_kw()
        sharing = Sharing.of(self._pool, margins_kw)
        shares_kw = {
            pk: sharing.band_kw(member, low_kw, low_kw)[0] for pk, (low_kw, member) in self._buildings.items()
        }
        firm_kw = sum(shares_kw.values(), np.zeros(self._grid.count))
        errors_kw, weights = self._joint_errors_kw()
        # What the pool's margin leaves of the way down to the firm kW is that of the resources outside it.
        whole_margin_kw = np.maximum(self._expected_kw - firm_kw, 0)
        pooled_kw = np.minimum(margins_kw[0], whole_margin_kw)
        strays_kw = _calibrated_kw(errors_kw, weights, pooled_kw, margins_kw[1])
        strays_kw += _stand_in(errors_kw, weights) * (whole_margin_kw - pooled_kw)
        unknown = np.where(self._covered, 0.0, np.nan)
        return Joint(
            self._grid,
            self._expected_kw + unknown,
            firm_kw + unknown,
            np.maximum(self._expected_kw + strays_kw, 0) + unknown,
            weights,
            shares_kw,
            frozenset(self._unpooled),
        )

    def _joint_errors_kw(self) -> tuple[Floats, Floats]:
        """As in the pool, a missing error is taken to have gone the way of the known ones."""
        known_share = or_else(ratio(self._known_kw, self._pool.size_kw), 1.0)
        counts = known_share >= MIN_KNOWN_SHARE
        errors_kw = np.where(counts, self._errors_kw / np.maximum(known_share, MIN_KNOWN_SHARE), 0.0)
        weights = np.where(self._like_days, 1.0, UNLIKE_DAY_WEIGHT) * (counts | ~counts.any(axis=0))
        return errors_kw, weights / weights.sum(axis=0)

    @cached_property
    def _like_days(self) -> Flags:
        """For each interval, which of the days before its own are working days if that is."""
        zone = self._calendar.timezone
        days = wall_minutes(self._grid.start_minutes, zone) // MINUTES_PER_DAY
        days -= days[0]
        first = local_day(self._grid.start, zone) - timedelta(days=ERROR_DAYS)
        working = self._calendar.label_days(first, ERROR_DAYS + int(days.max()) + 1).kinds == DayKind.WORKING
        return working[days + np.arange(ERROR_DAYS)[:, None]] == working[days + ERROR_DAYS]


def weighted_quantile(values: Floats, weights: Floats, level: float) -> Floats:
    """Return along the first axis the least value that this share of the weight reaches no higher than."""
    order = np.argsort(values, axis=0)
    reached = np.cumsum(np.take_along_axis(weights, order, axis=0), axis=0)
    position = (reached < level * reached[-1]).sum(axis=0, keepdims=True)
    return np.take_along_axis(values, np.take_along_axis(order, position, axis=0), axis=0)[0]


def _table(part: Part) -> Floats:
    """Return as rows: whether it is known, its p10, expected kW, size of error, two margins, and its errors."""
    fixed_kw = np.full(part.grid.count, np.nan) if part.fixed_kw is None else part.fixed_kw
    errors_kw = np.full((ERROR_DAYS, part.grid.count), np.nan) if part.errors_kw is None else part.errors_kw
    member = Member.of(
        part.grid, (part.low_kw, part.expected_kw, part.high_kw), errors_kw, ~np.isnan(fixed_kw)
    )
    # A p10 of NaN marks an interval that another schedule has promised.
    expected_kw = np.where(np.isnan(part.low_kw), np.nan, or_else(fixed_kw, part.expected_kw))
    low_kw = np.minimum(or_else(fixed_kw, part.low_kw), expected_kw)
    known = np.nan_to_num([~np.isnan(expected_kw), low_kw, expected_kw])
    return np.vstack([known, member.size_kw, member.margins_kw, member.errors_kw])


def _calibrated_kw(errors_kw: Floats, weights: Floats, down_kw: Floats, up_kw: Floats) -> Floats:
    """Stretch each interval's errors about their median, until their p10 and p90 lie at the margins."""
    low_kw, middle_kw, high_kw = (weighted_quantile(errors_kw, weights, at) for at in (TAIL, 0.5, 1 - TAIL))
    centre_kw = np.clip(middle_kw, -down_kw / 2, up_kw / 2)
    below_kw = _stretched_kw(np.maximum(middle_kw - errors_kw, 0), middle_kw - low_kw, centre_kw + down_kw)
    above_kw = _stretched_kw(np.maximum(errors_kw - middle_kw, 0), high_kw - middle_kw, up_kw - centre_kw)
    return centre_kw - below_kw + above_kw


def _stretched_kw(distances_kw: Floats, tail_kw: Floats, margin_kw: Floats) -> Floats:
    stretch = or_else(ratio(margin_kw, tail_kw), 1.0)
    within = or_else(ratio(np.minimum(distances_kw, tail_kw), tail_kw), np.sign(distances_kw))
    beyond_kw = np.maximum(distances_kw - tail_kw, 0) * np.clip(stretch, 1 / MOST_STRETCH, MOST_STRETCH)
    return within * margin_kw + beyond_kw


def _stand_in(errors_kw: Floats, weights: Floats) -> Floats:
    """Return in margins how far those without scenarios fall: a normal tail, on the pool's own worst days.

    So they gain nothing from pooling, and never give more than expected.
    """
    order = np.argsort(errors_kw, axis=0, kind="stable")
    ordered = np.take_along_axis(weights, order, axis=0)
    reached = np.cumsum(ordered, axis=0)
    levels = np.where((reached >= TAIL) & (reached - ordered < TAIL), TAIL, reached - ordered / 2)
    falls = np.empty(errors_kw.shape)
    np.put_along_axis(falls, order, np.interp(levels, _LEVELS, _FALLS), axis=0)
    return falls
