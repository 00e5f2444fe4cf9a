"""Development and evaluation, 75:25 in time, each as weeks for the sliding window to forecast."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.load.tuned_trees.days import WEEK_DAYS, Days
from forecasting.series.grid import Ints

DEVELOPMENT_SHARE = 0.75
REACH_DAYS = 364
MIN_DAYS = 28
MIN_TRAINING_DAYS, MAX_TRAINING_DAYS = 14, 56
MIN_FOLDS = 4


@dataclass(frozen=True, eq=False)
class Split:
    """Rows that hold load. A fold is a week's worth of them, forecast by a fit made on its first."""

    development: Ints
    evaluation: Ints

    @classmethod
    def before(cls, days: Days, stop: int) -> Self | None:
        """Return None if the year before that row has too few days of load."""
        rows = days.with_load(stop)
        rows = rows[rows >= stop - REACH_DAYS]
        if len(rows) < MIN_DAYS:
            return None
        count = int(DEVELOPMENT_SHARE * len(rows))
        return cls(rows[:count], rows[count:])

    @property
    def development_folds(self) -> list[Ints]:
        """Start late enough for the longest training window, as far as that leaves a few folds."""
        count = len(self.development)
        first = max(min(MAX_TRAINING_DAYS, count - MIN_FOLDS * WEEK_DAYS), MIN_TRAINING_DAYS)
        first += (count - first) % WEEK_DAYS
        return _weeks(self.development[first:])

    @property
    def evaluation_folds(self) -> list[Ints]:
        return _weeks(self.evaluation)


def _weeks(rows: Ints) -> list[Ints]:
    return np.split(rows, range(WEEK_DAYS, len(rows), WEEK_DAYS))
