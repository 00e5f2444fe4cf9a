"""A control as two levers: up from its usual value, and down from it.

A lever's level runs along the control's curve, on which equal distances have equal effects. Leaves are linear in
each level and its fading means, so a plan is a linear or quadratic programme, yet heat that is stored comes back.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.control.history import faded
from forecasting.series.grid import Floats

MEMORIES_MINUTES = (0, 5, 25, 120)
SIGNS = np.array([1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Curve:
    """It rises throughout, in straight pieces."""

    values: Floats
    heights: Floats

    def height_of(self, values: Floats) -> Floats:
        return np.interp(values, self.values, self.heights)

    def value_at(self, heights: Floats) -> Floats:
        return np.interp(heights, self.heights, self.values)


def levels_of(curves: list[Curve], values: Floats, usual: Floats) -> Floats:
    """Return a column for each lever: the first control's up, its down, the second's up, and so on."""
    rises = [
        curve.height_of(values[:, at]) - curve.height_of(usual[:, at]) for at, curve in enumerate(curves)
    ]
    return np.maximum(np.nan_to_num(np.array(rises).T)[:, :, None] * SIGNS, 0).reshape(len(values), -1)


def values_of(curves: list[Curve], levels: Floats, usual: Floats) -> Floats:
    rises = levels.reshape(len(levels), -1, 2) @ SIGNS
    moved = [curve.value_at(curve.height_of(usual[:, at]) + rises[:, at]) for at, curve in enumerate(curves)]
    return np.where(np.abs(rises) > 1e-4, np.array(moved).T, usual)


def terms_of(levels: Floats, minutes: int) -> Floats:
    """Return, by interval and lever, the level and its fading means. Before the first, it was at rest."""
    from_rest = np.vstack([np.zeros_like(levels[:1]), levels])
    return np.stack([faded(from_rest, memory, minutes)[1:] for memory in MEMORIES_MINUTES], axis=-1)
