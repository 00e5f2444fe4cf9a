"""Finding sustained shortfalls and surpluses."""

from dataclasses import dataclass

import numpy as np

from forecasting.series.grid import Flags, Floats

# A deviation that lets up for less than this is one episode, not two.
RECOVERY_MINUTES = 180


@dataclass(frozen=True)
class Tolerance:
    kw: float
    pct: float
    duration_minutes: int

    def allowed_kw(self, reference_kw: Floats) -> Floats:
        return np.maximum(self.kw, self.pct / 100 * reference_kw)


@dataclass(frozen=True)
class Run:
    """An episode, as positions in the arrays."""

    first: int
    confirmed: int  # The interval that completed the duration.
    last: int  # The last one outside the tolerance.
    is_over: bool


def falls_short(scheduled_kw: Floats, actual_kw: Floats, tolerance: Tolerance) -> Flags:
    return scheduled_kw - actual_kw > tolerance.allowed_kw(scheduled_kw)


def runs_over(scheduled_kw: Floats, high_kw: Floats, actual_kw: Floats, tolerance: Tolerance) -> Flags:
    """A firm schedule is exceeded nine times in ten, so a surplus is measured from the expected band's top."""
    ceiling_kw = np.maximum(scheduled_kw, high_kw)
    return actual_kw - ceiling_kw > tolerance.allowed_kw(ceiling_kw)


def sustained_runs(outside: Flags, known: Flags, minutes: int, duration_minutes: int) -> list[Run]:
    """Return the episodes. An unknown interval neither counts towards one nor ends it."""
    needed, calm_needed = -(-duration_minutes // minutes), -(-RECOVERY_MINUTES // minutes)
    runs: list[Run] = []
    streak: list[int] = []
    current: Run | None = None
    calm = 0
    for position in np.flatnonzero(known).tolist():
        if outside[position]:
            calm = 0
            # Two bad intervals with a long silence between them are no sustained deviation.
            streak = [*streak, position] if streak and position - streak[-1] <= calm_needed else [position]
            if current:
                current = Run(current.first, current.confirmed, position, is_over=False)
            elif len(streak) >= needed:
                current = Run(streak[0], position, position, is_over=False)
            continue
        streak, calm = [], calm + 1
        if current and calm >= calm_needed:
            runs.append(Run(current.first, current.confirmed, current.last, is_over=True))
            current = None
    return [*runs, current] if current else runs
