"""What load and zones do with every control at its usual value: a profile, and the weather's part."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.control.disturbances import HEAT_CONTENT, TEMPERATURE
from forecasting.control.history import History
from forecasting.series.averages import or_else, ratio
from forecasting.series.calendars import DayKind
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Ints

_SHORTEST_SLOT_MINUTES = 15
_PIECES = {TEMPERATURE: 5, HEAT_CONTENT: 5}  # Others have two.


@dataclass(frozen=True, eq=False)
class Design:
    """The columns of that regression."""

    is_busy: Floats  # 1 or 0 by slot. Weather acts differently on an empty building.
    knots: dict[str, Floats]  # By the name of the weather.

    @classmethod
    def learn(cls, history: History, weather: dict[str, Floats], rows: Ints) -> Self:
        slots, count = slots_of(history)[rows], len(DayKind) * MINUTES_PER_DAY // _slot_minutes(history)
        means_kw = ratio(
            *(np.bincount(slots, each, count).astype(float) for each in (history.kw[rows], None))
        )
        is_busy = or_else(means_kw, -np.inf) >= np.nanquantile(means_kw, [0.05, 0.95]).mean()
        knots = {
            name: np.unique(np.quantile(values[rows], np.linspace(0, 1, _PIECES.get(name, 2) + 1)))
            for name, values in weather.items()
        }
        return cls(1.0 * is_busy, knots)

    @property
    def slot_count(self) -> int:
        return len(self.is_busy)

    def columns(self, slots: Ints, weather: dict[str, Floats], rows: Ints) -> Floats:
        """Return one for each slot, and then the weather's."""
        pieces = [np.zeros((len(rows), 0))]
        for name, knots in self.knots.items():
            low, high = np.append(-np.inf, knots[1:-1]), np.append(knots[1:-1], np.inf)
            piece = np.clip(weather[name][rows, None], low, high) - np.clip(knots.mean(), low, high)
            pieces.append(piece / (np.ptp(knots) or 1.0))
        both, busy = np.hstack(pieces), self.is_busy[slots[rows], None]
        return np.hstack([slots[rows, None] == np.arange(self.slot_count), both * busy, both * (1 - busy)])


def slots_of(history: History) -> Ints:
    return (history.day_kinds * MINUTES_PER_DAY + history.minutes_of_day) // _slot_minutes(history)


def _slot_minutes(history: History) -> int:
    return history.grid.minutes * -(-_SHORTEST_SLOT_MINUTES // history.grid.minutes)
