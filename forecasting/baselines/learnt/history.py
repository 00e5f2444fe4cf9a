"""What a learnt baseline may know: the load before the event, and the weather."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.result import Baseline, DayUse, NoBaseline
from forecasting.series.averages import carried_forward, row_means
from forecasting.series.grid import Flags, Floats, Ints

# Finer readings add time and noise, and nothing that calendar or weather explains.
SHORTEST_BLOCK_MINUTES = 15
WEATHER_HOLDS_HOURS = 3  # Many stations report no more often.
STALE_DAYS = 14
REACH = 0.5  # How far a baseline may leave the loads that it learnt from, as a share of their range.


@dataclass(frozen=True, eq=False)
class History:
    """Tables are the case's days by blocks of the wall clock. A cell is `day * blocks + block`."""

    case: Case
    kw: Floats  # NaN in events and exclusions, and from the event's start on.
    weather: dict[str, Floats]
    interval_cells: Ints  # The cell of each of the event's intervals.

    @classmethod
    def of(cls, case: Case, clear_before_hours: float = 0) -> Self:
        step = case.grid.minutes
        minutes = min(m for m in range(SHORTEST_BLOCK_MINUTES, 61) if 60 % m == 0 and m % step == 0)
        size, slots = minutes // step, case.day * case.layout.slots + case.offsets
        kw = np.where(case.excluded, np.nan, case.kw)
        kw.flat[max(int(slots.min() - np.ceil(clear_before_hours * case.slots_per_hour)), 0) :] = np.nan
        weather = {
            name: _held(_in_blocks(table, size), WEATHER_HOLDS_HOURS * 60 // minutes)
            for name, table in case.weather.items()
        }
        return cls(case, _in_blocks(kw, size), weather, slots // size)

    @property
    def blocks(self) -> int:
        return self.kw.shape[1]

    @property
    def per_hour(self) -> int:
        return self.blocks // 24

    @cached_property
    def event_cells(self) -> Ints:
        """Return every cell from the event's first to its last."""
        return np.arange(self.interval_cells.min(), self.interval_cells.max() + 1)

    @cached_property
    def event_days(self) -> Flags:
        """Return the earlier days with an event, whose other hours may hold pre-cooling and rebound."""
        return self.case.in_event.any(axis=1) & (np.arange(len(self.kw)) < self.case.day)

    def reason_unusable(self, day: int) -> str:
        if self.event_days[day]:
            return "Event day"
        if np.isnan(self.kw[day]).all():
            return "Excluded" if self.case.excluded[day].any() else "No readings"
        return ""

    def recent_cells(self, days: int, min_days: int) -> Ints:
        """Return the cells with load on the last days without an event, and on the event's day before it."""
        first = max(self.case.day - days, 0)
        known = ~np.isnan(self.kw) & ~self.event_days[:, None]
        known[:first] = False
        found = int(known.sum()) // self.blocks
        if found < min_days:
            raise NoBaseline(
                f"It needs {min_days} days of readings outside events in the last {days} days, and has {found}."
            )
        # Otherwise, say, a year of nights would stand in for an afternoon.
        if known[:, self.event_cells % self.blocks].sum(axis=0).min() < (min_days + 1) // 2:
            raise NoBaseline(f"Too few of the last {days} days have readings at the event's time of day.")
        return np.flatnonzero(known)

    def baseline(
        self,
        predicted_kw: Floats,
        learnt_cells: Ints,
        skipped: Mapping[int, str],
        details: Mapping[str, Any],
        warnings: tuple[str, ...] = (),
    ) -> Baseline:
        """predicted_kw: for each of `event_cells`. A day's weight is its share of `learnt_cells`."""
        seen_kw = self.kw.ravel()[learnt_cells]
        low, high = seen_kw.min() - REACH * np.ptp(seen_kw), seen_kw.max() + REACH * np.ptp(seen_kw)
        kw = np.clip(predicted_kw, low if seen_kw.min() < 0 else max(low, 0), high)
        if not np.allclose(kw, predicted_kw):
            warnings += ("The fit went far outside the loads that it learnt from, and was limited.",)
        if (age := self.case.day - learnt_cells.max() // self.blocks) > STALE_DAYS:
            warnings += (f"The latest readings that it learnt from are {age} days older than the event.",)
        days = self._days(learnt_cells, skipped)
        return Baseline(kw[self.interval_cells - self.event_cells[0]], days, None, None, warnings, details)

    def skipped_of_last(self, days: int) -> dict[int, str]:
        """Return why each of these days that cannot be learnt from is skipped, from the first with readings."""
        first = max(self.case.day - days, int(np.argmax(~np.isnan(self.case.kw).all(axis=1))))
        return {day: why for day in range(first, self.case.day) if (why := self.reason_unusable(day))}

    def _days(self, learnt_cells: Ints, skipped: Mapping[int, str]) -> tuple[DayUse, ...]:
        shares = np.bincount(learnt_cells // self.blocks, minlength=len(self.kw)) / len(learnt_cells)
        days = np.union1d(np.flatnonzero(shares), list(skipped)).astype(int)[::-1]
        means_kw = row_means(at(self.kw, self.event_cells + (days[:, None] - self.case.day) * self.blocks))
        return tuple(
            DayUse(
                self.case.date_of(day),
                float(shares[day]),
                "" if shares[day] else skipped[day],
                None if np.isnan(mean_kw) else mean_kw,
            )
            for day, mean_kw in zip(days.tolist(), means_kw.tolist(), strict=True)
        )


def at(table: Floats, cells: Ints) -> Floats:
    """Return the table's values in these cells; NaN before its start."""
    return np.where(cells >= 0, table.ravel()[np.maximum(cells, 0)], np.nan)


def _in_blocks(table: Floats, size: int) -> Floats:
    return row_means(table.reshape(len(table), -1, size))


def _held(table: Floats, blocks: int) -> Floats:
    return carried_forward(table.ravel(), blocks).reshape(table.shape)
