"""Least squares for series whose errors last for hours.

Whitening leaves what is new in each interval. An effect is then read from what happens as a control moves, and
not from the chance that its test days were the humid ones.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.series.grid import Flags, Floats, Ints

_MEMORY_MINUTES, _OUTLIER_SPREADS = 45, 6


def ridge(columns: Floats, values: Floats, weights: Floats | None = None, strength: float = 1e-3) -> Floats:
    weighted = columns if weights is None else columns * weights[:, None]
    gram = weighted.T @ columns + strength * np.eye(columns.shape[1])
    return np.linalg.solve(gram, weighted.T @ values).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class Whitener:
    taps: Floats
    kept: Ints  # Of the rows, those that follow enough others without a gap.

    @classmethod
    def first_guess(cls, rows: Ints, minutes: int) -> Self:
        order = max(_MEMORY_MINUTES // minutes, 1)
        follows = rows[order:] - rows[:-order] == order
        return cls(np.append([1, -0.9], np.zeros(order - 1)), order + np.flatnonzero(follows))

    def __call__(self, values: Floats) -> Floats:
        white = values[self.kept].astype(float, copy=False)
        for lag, tap in enumerate(self.taps[1:], start=1):
            white += tap * values[self.kept - lag]
        return white

    def refitted(self, errors: Floats, among: Flags, caution: float = 0.0) -> "Whitener":
        """With `caution`, act as if the errors held that share more of pure noise, which whitens less."""
        kept = self.kept[among[self.kept]]
        earlier = np.column_stack([errors[kept - lag] for lag in range(1, len(self.taps))])
        taps = ridge(earlier, errors[kept], strength=1e-9 + caution**2 * float(errors[kept] @ errors[kept]))
        return Whitener(np.append(1, -taps * 0.98 / max(taps.sum(), 0.98)), self.kept)


def robust_weights(errors: Floats, among: Flags) -> Floats:
    """A chiller that starts is a jump that no set point explains."""
    limit = _OUTLIER_SPREADS * 1.48 * np.median(np.abs(errors[among])) + 1e-9
    return 1 / np.maximum(np.abs(errors) / limit, 1)


def shrunk_slopes(columns: Floats, values: Floats, weights: Floats, days: Ints) -> Floats:
    """Return slopes drawn towards 0 by how much the days disagree. One within its standard error is 0."""
    weighted = columns * weights[:, None]
    inverse = np.linalg.pinv(weighted.T @ columns, hermitian=True)
    slopes = inverse @ weighted.T @ values
    scores = weighted * (values - columns @ slopes)[:, None]
    by_day = np.array([scores[days == day].sum(axis=0) for day in np.unique(days)]) @ inverse
    return slopes * np.maximum(1 - (by_day**2).sum(axis=0) / (slopes**2 + 1e-18), 0)
