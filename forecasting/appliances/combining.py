"""The thesis's four ways to make one forecast of an interval from the several that overlap on it.

A table holds a row for each step: the forecast made as it began, for it and the steps after it. So row
`t - n`, column `n` is step t's forecast from *position* n. Only what is known as a step begins is used.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from forecasting.series.averages import or_else, ratio, row_means
from forecasting.series.grid import Floats, Ints

INERTIAS = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
MEMORY_STEPS = 60  # At the greatest inertia, older errors weigh under 5% together.


class Way(StrEnum):
    MOST_RECENT = "most recent"
    PERSISTENCE = "persistence-based"
    AVERAGE = "average"
    ROTH_EREV = "Roth-Erev"


@dataclass(frozen=True)
class Combination:
    way: Way = Way.MOST_RECENT
    inertia: float | None = None  # Roth-Erev's W. The other ways ignore it.

    def rows_needed(self, leads: int) -> int:
        """Return how many rows, up to a step's own, its forecast rests on."""
        return {
            Way.MOST_RECENT: 1,
            Way.AVERAGE: leads,
            Way.PERSISTENCE: 2 * leads,
            Way.ROTH_EREV: MEMORY_STEPS + leads,
        }[self.way]

    def combine(self, table_kw: Floats, actual_kw: Floats, steps: Ints) -> Floats:
        """Return the forecast at the start of each of these steps, for every lead."""
        if self.way == Way.MOST_RECENT:
            return table_kw[steps]
        positions = np.arange(table_kw.shape[1])
        targets = steps[:, None] + positions
        made = positions >= positions[:, None]  # By lead and position.
        offers_kw = np.where(made, _offers_kw(table_kw, targets), np.nan)
        if self.way == Way.AVERAGE:
            return row_means(offers_kw)
        if self.way == Way.PERSISTENCE:
            scores = -_errors_kw(table_kw, actual_kw, targets - len(positions))
        else:
            scores = self._roth_erev_scores(table_kw, actual_kw, steps)[:, None]
        # Ties, and positions that have no record, go to the most recent.
        best = np.where(np.isnan(offers_kw + scores), -np.inf, scores).argmax(axis=2)
        return or_else(np.take_along_axis(offers_kw, best[..., None], axis=2)[..., 0], table_kw[steps])

    def _roth_erev_scores(self, table_kw: Floats, actual_kw: Floats, steps: Ints) -> Floats:
        """Equation 3.9, unrolled. The score falls with error, so the highest wins."""
        ages = np.arange(MEMORY_STEPS)
        errors_kw = _errors_kw(table_kw, actual_kw, steps[:, None] - 1 - ages)
        weights: Floats = np.power(float(self.inertia or 0), ages)
        known = ~np.isnan(errors_kw)
        return -ratio(np.asarray(weights @ np.where(known, errors_kw, 0)), weights @ known.astype(float))


COMBINATIONS = (
    Combination(Way.MOST_RECENT),
    Combination(Way.PERSISTENCE),
    Combination(Way.AVERAGE),
    *(Combination(Way.ROTH_EREV, inertia) for inertia in INERTIAS),
)


def _offers_kw(table_kw: Floats, targets: Ints) -> Floats:
    """Return each target's forecasts, along a new last axis of positions."""
    positions = np.arange(table_kw.shape[1])
    rows = targets[..., None] - positions
    return np.where(rows >= 0, table_kw[np.clip(rows, 0, len(table_kw) - 1), positions], np.nan)


def _errors_kw(table_kw: Floats, actual_kw: Floats, targets: Ints) -> Floats:
    unique, places = np.unique(targets, return_inverse=True)
    return np.abs(_offers_kw(table_kw, unique) - actual_kw[np.maximum(unique, 0), None])[places]
