"""The intervals that a model learns from."""

from dataclasses import dataclass, replace

import numpy as np

from forecasting.control.history import History
from forecasting.control.levers import Curve, levels_of, terms_of
from forecasting.control.regression import ridge
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints

MOST_ROWS = 16_000  # Bounds the memory. Days on which controls moved come first, and then the latest.
ACTIVE_LEVEL = 0.02
_LEAST_DAYS_AT_REST = 5


@dataclass(frozen=True, eq=False)
class Sample:
    """The intervals that are learnt from. Arrays named `all_` cover the whole history, since effects linger."""

    minutes: int
    rows: Ints
    days: Ints
    all_values: Floats
    all_usual: Floats
    disturbances: Floats
    columns: Floats
    slot_count: int
    active: Flags  # A control has moved, now or lately.
    moved: Flags  # Now.

    def terms(self, curves: list[Curve]) -> Floats:
        return terms_of(levels_of(curves, self.all_values, self.all_usual), self.minutes)[self.rows]

    def where(self, kept: Flags) -> "Sample":
        names = ("rows", "days", "disturbances", "columns", "active", "moved")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def normal(self, values: Floats, among: Flags | None = None) -> Floats:
        """Return coefficients on the columns. A slot that was never seen takes the mean."""
        weights = None if among is None else np.where(among, 1.0, 0.01)
        coefficients = ridge(self.columns, values - values.mean(), weights, strength=0.01)
        coefficients[: self.slot_count] += values.mean()
        return coefficients

    def usual_range(self, values: Floats) -> Floats:
        slots = self.columns[:, : self.slot_count].argmax(axis=1)
        ends = np.repeat([[-np.inf], [np.inf]], self.slot_count, axis=1)
        for slot in np.unique(slots):
            at_rest = (slots == slot) & ~self.active
            if len(np.unique(self.days[at_rest])) >= _LEAST_DAYS_AT_REST:
                ends[:, slot] = np.quantile(values[at_rest], [0.01, 0.99])
        return ends


def usable_in(history: History) -> Flags:
    known = ~np.isnan(history.kw)
    return known if history.excluded is None else known & ~history.excluded


def chosen_rows(history: History, usable: Flags, lately: Flags) -> Ints:
    days, moved = np.unique(history.days[usable]), np.unique(history.days[usable & lately])
    most = MOST_ROWS * history.grid.minutes // MINUTES_PER_DAY
    moved = moved[-(2 * most // 3) :]
    chosen = np.union1d(moved, np.setdiff1d(days, moved)[-(most - len(moved)) :])
    return np.flatnonzero(usable & np.isin(history.days, chosen))
