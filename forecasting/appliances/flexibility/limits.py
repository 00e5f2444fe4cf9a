"""What may be asked of one appliance."""

from dataclasses import dataclass
from datetime import time, timedelta

import numpy as np

from forecasting.series.grid import Floats, Grid, local_day, local_time, to_minute


@dataclass(frozen=True)
class Move:
    """One way to cut load: a pause has a depth of 1, and turning down has less."""

    depth: float
    longest_minutes: int


@dataclass(frozen=True)
class Limits:
    moves: tuple[Move, ...] = ()
    rest_minutes: int = 0  # From the end of one move to the start of the next.
    rebound_share: float = 0.0  # Of the energy that was cut.
    recovery_minutes: int = 60  # It comes back evenly over this time, from the end of the move.
    latest_finish: time | None = None  # By when, each day, it must have caught up.

    def room_minutes(self, grid: Grid, timezone: str) -> Floats:
        """Return how long a move from each interval's start may last, and still be made up by the latest finish."""
        if self.latest_finish is None:
            return np.full(grid.count, np.inf)
        first, last = local_day(grid.start, timezone), local_day(grid.end, timezone)
        days = (first + timedelta(days=count) for count in range((last - first).days + 2))
        finishes = np.array([to_minute(local_time(day, self.latest_finish, timezone)) for day in days])
        starts = grid.start_minutes
        next_finishes = finishes[np.searchsorted(finishes, starts, "right")]
        return np.maximum(next_finishes - self.recovery_minutes - starts, 0).astype(float)
