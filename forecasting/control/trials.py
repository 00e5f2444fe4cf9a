"""A plan of test days that moves every control enough, and independently of the others."""

from dataclasses import dataclass

import numpy as np

from forecasting.control.plant import Control, NoAdvice, Plant
from forecasting.control.variation import LEAST_DAYS, LEAST_MOVES

_SPARE = 1.6  # Some moves will be missed, or be too small to count.
_HOLD_MINUTES = (45, 60, 75, 90)


@dataclass(frozen=True)
class Move:
    day: int  # Which test day, from 0.
    minute: int  # Of that day, on its clock.
    control: str
    value: float | None  # None: back to its usual value.


def trial_moves(
    plant: Plant, from_minute: int, to_minute: int, step_minutes: int = 5, seed: int = 0
) -> list[Move]:
    """Return them in order. Go to each value no faster than the control's largest step allows."""
    holds = np.unique(-(-np.array(_HOLD_MINUTES) // step_minutes) * step_minutes)
    if to_minute - from_minute < 2 * holds.max():
        raise NoAdvice(f"A test day needs at least {2 * holds.max() / 60:g} hours.")
    day_count = max(
        LEAST_DAYS + 2, int(np.ceil(_SPARE * LEAST_MOVES * holds.mean() / (to_minute - from_minute)))
    )
    rng, moves = np.random.default_rng(seed), []
    for control in plant.controls:
        times = []
        for day in range(day_count):
            minutes = from_minute + np.cumsum(
                np.append(rng.choice(holds) - holds.min(), rng.choice(holds, 40))
            )
            times += [(day, int(minute)) for minute in minutes[minutes <= to_minute - holds.min()]]
            moves.append(Move(day, to_minute, control.name, None))
        values = rng.permutation(np.linspace(*_range_of(control, plant), len(times)))
        digits = max(1 - int(np.floor(np.log10(control.high - control.low))), 0)
        rounded = np.clip(values.round(digits), values.min(), values.max())
        moves += [Move(*time, control.name, float(value)) for time, value in zip(times, rounded, strict=True)]
    return sorted(moves, key=lambda move: (move.day, move.minute))


def _range_of(control: Control, plant: Plant) -> tuple[float, float]:
    zones = [zone for zone in plant.zones if zone.priority and control.sets_zones]
    low, high = max([control.low, *(z.low_c for z in zones)]), min([control.high, *(z.high_c for z in zones)])
    if low >= high:
        raise NoAdvice(f"{control.name} has no room within the zones' comfort limits.")
    return low, high
