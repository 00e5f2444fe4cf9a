"""A linear or quadratic programme, built up term by term."""

import numpy as np
import piqp

from forecasting.control.plant import NoAdvice
from forecasting.series.grid import Floats, Ints

_TIE_BREAK = 1e-9


class Programme:
    """Minimise over x between its bounds. Every other limit is soft, so that there is always an answer."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self._low, self._high = low, high
        self._linear, self._quadratic = np.zeros(len(low)), np.zeros((len(low), len(low)))
        self._limits: list[tuple[Floats, Floats, Ints]] = []
        self._slack_costs: list[float] = []

    def add_cost(self, per_unit: Floats) -> None:
        self._linear += per_unit

    def add_squares(self, rows: Floats, offsets: Floats | float = 0.0) -> None:
        """Add the sum of the squares of `rows @ x + offsets`."""
        self._quadratic += 2 * rows.T @ rows
        self._linear += 2 * rows.T @ np.broadcast_to(offsets, len(rows))

    def keep_below(self, rows: Floats, limits: Floats, cost: float, *, each: bool = False) -> None:
        """Charge for the largest excess of `rows @ x` over the limits, or for `each` one."""
        could_bind = np.maximum(rows * self._low, rows * self._high).sum(axis=1) > limits + 1e-9
        if count := int(could_bind.sum()):
            slacks = len(self._slack_costs) + np.arange(count) * each
            self._limits.append((rows[could_bind], limits[could_bind], slacks))
            self._slack_costs += [cost] * (count if each else 1)

    def solve(self) -> Floats:
        free, x = self._high - self._low > 1e-9, self._low.copy()
        if not (count := int(free.sum())):
            return x
        size, fixed = count + len(self._slack_costs), np.where(free, 0, x)
        quadratic = _TIE_BREAK * np.eye(size)
        quadratic[:count, :count] += self._quadratic[np.ix_(free, free)]
        linear = np.append((self._linear + self._quadratic @ fixed)[free], self._slack_costs)
        rows, limits = np.zeros((0, size)), np.zeros(0)
        for block, bounds, slacks in self._limits:
            rows = np.vstack([rows, np.hstack([block[:, free], -np.eye(size - count)[slacks]])])
            limits = np.append(limits, bounds - block @ fixed)
        solver = piqp.DenseSolver()
        solver.setup(
            np.asfortranarray(quadratic),
            linear,
            G=np.asfortranarray(rows),
            h_u=limits,
            x_l=np.append(self._low[free], np.zeros(size - count)),
            x_u=np.append(self._high[free], np.full(size - count, np.inf)),
        )
        if (status := solver.solve()) != piqp.PIQP_SOLVED:
            raise NoAdvice(f"The solver found no plan ({status.name}).")
        x[free] = np.clip(solver.result.x[:count], self._low[free], self._high[free])
        return x
