"""Whether each control has been moved enough to learn from."""

from dataclasses import dataclass

import numpy as np

from forecasting.control.habits import Habits
from forecasting.control.history import History
from forecasting.control.plant import Plant
from forecasting.series.grid import Flags, Floats

LEAST_DAYS, LEAST_MOVES = 6, 24
_LEAST_SPAN = 0.2  # Of its range.
_LEAST_OWN_SHARE = 0.1  # Of its variation, that the other controls' does not explain.


@dataclass(frozen=True)
class Variation:
    control: str
    day_count: int
    move_count: int
    seen: tuple[float, float] | None  # The values that it was moved to.
    lack: str  # Empty: it is enough.


def variations_in(history: History, plant: Plant, habits: Habits, usable: Flags) -> list[Variation]:
    away = np.nan_to_num(habits.applied_in(history) - habits.usual_in(history)) * usable[:, None]
    is_away, found = np.abs(away) > habits.jitter, []
    for at, control in enumerate(plant.controls):
        moves = np.abs(np.diff(away[:, at])) > habits.jitter[at]
        # A ramp over several intervals is one move, unless intervals are long enough to show each step's effect.
        starts = moves & ~np.append(False, moves[:-1]) if history.grid.minutes < 30 else moves
        day_count, move_count = len(np.unique(history.days[is_away[:, at]])), int(starts.sum())
        if np.isnan(habits.usual[..., at]).all():
            lack = "It has no readings at times when the load has."
        elif day_count < LEAST_DAYS or move_count < LEAST_MOVES:
            lack = (
                f"It has been moved from its usual value {move_count} times on {day_count} days. "
                f"Learning needs {LEAST_MOVES} moves on {LEAST_DAYS} days."
            )
        elif np.ptp(np.append(away[:, at], 0)) < _LEAST_SPAN * (control.high - control.low):
            lack = f"It has been moved over less than {_LEAST_SPAN:.0%} of its range."
        elif _own_share(away, at) < _LEAST_OWN_SHARE:
            lack = "It has only moved together with other controls, so its own effect cannot be told."
        else:
            lack = ""
        seen = (float(habits.seen_low[at]), float(habits.seen_high[at])) if day_count else None
        found.append(Variation(control.name, day_count, move_count, seen, lack))
    return found


def _own_share(away: Floats, at: int) -> float:
    own, others = away[:, at], np.delete(away, at, axis=1)
    rest = own - others @ np.linalg.lstsq(others, own)[0]
    return float(rest @ rest / (own @ own))
