"""The M5 model tree (Quinlan, 1992): linear models in the nodes, pruned, and smoothed towards the root."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from forecasting.baselines.learnt.sdr_tree import Node, grow
from forecasting.series.grid import Floats

RIDGE = 1e-6  # On standardised inputs: only enough to solve for inputs that repeat each other.


@dataclass(frozen=True, eq=False)
class Linear:
    intercept: float
    slopes: Floats  # 0 for an input that it does not use.
    lows: Floats  # Of the inputs that it saw. A line through a few rows goes wild beyond them.
    highs: Floats

    def __call__(self, row: Floats) -> float:
        return float(self.intercept + np.clip(row, self.lows, self.highs) @ self.slopes)


@dataclass(frozen=True, eq=False)
class M5:
    root: Node
    models: dict[Node, Linear]
    means: Floats  # They stand in for missing inputs.
    smoothing: float
    grown_leaves: int

    @classmethod
    def fit(cls, x: Floats, y: Floats, min_leaf_rows: int = 20, smoothing: float = 15) -> Self:
        """smoothing: how many rows a parent's model counts for, against the rows of its child."""
        known = ~np.isnan(x)
        means = np.nansum(x, axis=0) / np.maximum(known.sum(axis=0), 1)
        x = np.where(known, x, means)
        root = grow(x, y, min_leaf_rows)
        grown_leaves = len(list(root.leaves()))
        models: dict[Node, Linear] = {}
        _prune(root, x, y, models)
        return cls(root, models, means, smoothing, grown_leaves)

    def predict(self, x: Floats) -> Floats:
        return np.array([self._smoothed(row) for row in np.where(np.isnan(x), self.means, x)])

    def _smoothed(self, row: Floats) -> float:
        path = self.root.path(row)[::-1]
        value = self.models[path[0]](row)
        for child, parent in pairwise(path):
            rows = len(child.rows)
            value = (rows * value + self.smoothing * self.models[parent](row)) / (rows + self.smoothing)
        return value


def _prune(node: Node, x: Floats, y: Floats, models: dict[Node, Linear]) -> tuple[float, int, set[int]]:
    """Return the pruned subtree's summed squared error and parameters, and the inputs that it was grown on."""
    below = [_prune(child, x, y, models) for child in node.children]
    tested = {node.feature}.union(*(inputs for *_, inputs in below)) if below else set()
    models[node], squares, parameters = _simplest_linear(x[node.rows], y[node.rows], sorted(tested))
    if below:
        split_squares, split_parameters = below[0][0] + below[1][0], below[0][1] + below[1][1] + 1
        rows = len(node.rows)
        if _expected_error(split_squares, rows, split_parameters) < _expected_error(
            squares, rows, parameters
        ):
            return split_squares, split_parameters, tested
        node.children = ()
    return squares, parameters, tested


def _expected_error(squares: float, rows: int, parameters: int) -> float:
    """Return the error on the training rows, raised for the parameters that were spent to reach it."""
    if rows <= parameters:
        return np.inf
    return (squares / rows) ** 0.5 * (rows + parameters) / (rows - parameters)


def _simplest_linear(x: Floats, y: Floats, inputs: list[int]) -> tuple[Linear, float, int]:
    """Drop the least useful input while the expected error falls. Also return squared error and parameters."""
    slopes, centred = np.zeros(x.shape[1]), y - y.mean()
    means, scales = x.mean(axis=0), x.std(axis=0)
    kept = np.array([each for each in inputs if scales[each] > 0], int)
    z = (x[:, kept] - means[kept]) / scales[kept]
    gram, moments = z.T @ z + RIDGE * np.eye(len(kept)), z.T @ centred
    live, squares = np.arange(len(kept)), float(centred @ centred)
    while len(live):
        inverse = np.linalg.inv(gram[np.ix_(live, live)])
        weights = inverse @ moments[live]
        fitted = float(((centred - z[:, live] @ weights) ** 2).sum())
        rises = weights**2 / inverse.diagonal()  # In the squared error, without each input.
        with_all = _expected_error(fitted, len(y), len(live) + 1)
        if with_all < _expected_error(fitted + rises.min(), len(y), len(live)):
            slopes[kept[live]], squares = weights / scales[kept[live]], fitted
            break
        live = np.delete(live, rises.argmin())
    linear = Linear(float(y.mean() - means @ slopes), slopes, x.min(axis=0), x.max(axis=0))
    return linear, squares, len(live) + 1
