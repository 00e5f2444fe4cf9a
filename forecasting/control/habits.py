"""Where each control usually is, and how far from there it has been seen."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.control.history import History
from forecasting.control.plant import Plant
from forecasting.series.averages import carried_forward
from forecasting.series.calendars import DayKind
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints

MOVED_SHARE = 0.02  # Of its range. Less is a sensor's jitter.
HOLDS_FOR_MINUTES = 6 * 60  # Many systems log a set point only now and then.
_LEAST_DAYS_IN_AN_HOUR = 2


@dataclass(frozen=True, eq=False)
class Habits:
    usual: Floats  # By kind of day, interval of the day and control. NaN for a control without readings.
    jitter: Floats
    seen_low: Floats
    seen_high: Floats
    moved_in: Flags  # By kind of day, hour and control: whether it has been moved at about that time.

    @classmethod
    def learn(cls, history: History, plant: Plant, usable: Flags) -> Self:
        jitter = MOVED_SHARE * np.array([control.high - control.low for control in plant.controls])
        values = np.where(usable[:, None], set_points(history), np.nan)
        usual = np.stack(
            [_usual(history, column, step) for column, step in zip(values.T, jitter, strict=True)], -1
        )
        moved = (
            np.abs(values - usual[history.day_kinds, history.minutes_of_day // history.grid.minutes]) > jitter
        )
        days = np.zeros((len(DayKind), 24, history.days.max() + 1, len(jitter)), bool)
        np.logical_or.at(days, (history.day_kinds, history.minutes_of_day // 60, history.days), moved)
        near = days | np.roll(days, 1, axis=1) | np.roll(days, -1, axis=1)
        # Only values that it was moved to count: a night setback says nothing of the afternoon.
        low = np.where(moved, values, np.inf).min(axis=0)
        high = np.where(moved, values, -np.inf).max(axis=0)
        return cls(usual, jitter, low, high, near.sum(axis=2) >= _LEAST_DAYS_IN_AN_HOUR)

    def usual_in(self, history: History) -> Floats:
        return self.usual[history.day_kinds, history.minutes_of_day // history.grid.minutes]

    def applied_in(self, history: History) -> Floats:
        """Return the set points as they were, taking one that is unknown or barely moved as usual."""
        values, usual = set_points(history), self.usual_in(history)
        return np.where(np.abs(values - usual) > self.jitter / 4, values, usual)

    def seen_in(self, history: History) -> tuple[Floats, Floats]:
        """Return for each interval the lowest and highest values that the history speaks for."""
        usual, is_seen = (
            self.usual_in(history),
            self.moved_in[history.day_kinds, history.minutes_of_day // 60],
        )
        return (
            np.where(is_seen, np.minimum(self.seen_low, usual), usual),
            np.where(is_seen, np.maximum(self.seen_high, usual), usual),
        )


def set_points(history: History) -> Floats:
    return carried_forward(history.controls, HOLDS_FOR_MINUTES // history.grid.minutes)


def _usual(history: History, values: Floats, jitter: float) -> Floats:
    """Return the commonest value by kind of day and time: tests may be on half of the days, but they differ."""
    slots, known = MINUTES_PER_DAY // history.grid.minutes, ~np.isnan(values)
    usual = np.full((len(DayKind), slots), np.nan)
    cells = history.day_kinds * slots + history.minutes_of_day // history.grid.minutes
    for cell, found in _grouped(cells[known], values[known]):
        usual[divmod(cell, slots)] = _commonest(found, jitter)
    return np.where(np.isnan(usual), _commonest(values[known][:: len(values) // 999 + 1], jitter), usual)


def _grouped(keys: Ints, values: Floats) -> list[tuple[int, Floats]]:
    order = np.argsort(keys, kind="stable")
    unique, firsts = np.unique(keys[order], return_index=True)
    return list(zip(unique.tolist(), np.split(values[order], firsts[1:]), strict=False))


def _commonest(values: Floats, jitter: float) -> float:
    if not values.size:
        return np.nan
    alike = np.abs(values[:, None] - values) <= jitter
    return float(np.median(values[alike[alike.sum(axis=1).argmax()]]))
