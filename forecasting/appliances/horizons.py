"""The two horizons that are learnt, and what is chosen for each."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from forecasting.appliances.timeline import SLOT_MINUTES
from forecasting.series.grid import Ints

Parameters = dict[str, Any]


@dataclass(frozen=True)
class Horizon:
    """A sliding window's targets are `leads` steps of `stride` slots each."""

    name: str
    stride: int
    leads: int
    scored_leads: int
    windows_hours: tuple[int, ...]  # The first serves unless another does clearly better.
    lead_groups: tuple[int, ...]  # Where each group of leads that share their weights starts.
    most_rows: int  # Sliding windows in one fit. Neighbours are much alike, so a sample serves.
    min_days: int  # Of windows. With fewer, the usual load does better alone.

    @property
    def step_minutes(self) -> int:
        return self.stride * SLOT_MINUTES

    @property
    def slots(self) -> int:
        return self.stride * self.leads

    @property
    def groups(self) -> Ints:
        return np.searchsorted(self.lead_groups, np.arange(self.leads), "right") - 1


# It looks two hours ahead, so that late readings still leave a whole hour.
HOUR = Horizon("hour", 1, 24, 12, (2, 6, 12, 24), (0, 1, 3, 6, 9, 12, 18), 3000, 0)
DAY = Horizon("day", 6, 48, 48, (24, 48, 72), (0, 4, 8, 16), 900, 10)


@dataclass(frozen=True)
class Recipe:
    window_hours: int
    training_share: float = 1.0  # The latest part of the history that is learnt from.
    parameters: Parameters = field(default_factory=dict)


@dataclass(frozen=True)
class Budget:
    """What a fit may spend. It is counted in work, not in seconds, so that every run gives the same."""

    trials: int = 4  # Of hyper-parameters.
    effort: float = 1.0  # Scales the number of trees or epochs.
