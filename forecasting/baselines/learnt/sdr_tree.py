"""A tree split by standard-deviation reduction (Quinlan, 1992). What its leaves hold is up to the caller."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from forecasting.series.grid import Floats, Ints

MAX_DEPTH = 40


@dataclass(eq=False)
class Node:
    rows: Ints  # Of the training data.
    feature: int = -1
    threshold: float = np.nan
    children: tuple["Node", ...] = ()  # None in a leaf; else up to the threshold, and above it.

    def path(self, row: Floats) -> list["Node"]:
        """Return the nodes from this one to the row's leaf."""
        nodes = [self]
        while (node := nodes[-1]).children:
            nodes.append(node.children[int(row[node.feature] > node.threshold)])
        return nodes

    def leaves(self) -> Iterator["Node"]:
        if not self.children:
            yield self
        for child in self.children:
            yield from child.leaves()


def grow(
    x: Floats,
    y: Floats,
    min_leaf_rows: int,
    *,
    min_spread: float = 0.05,
    features_per_split: int | None = None,
    seed: int = 0,
) -> Node:
    """Return the root. x must have no NaN.

    min_spread: a node whose standard deviation is within this share of the root's is a leaf.
    features_per_split: for a forest, how many to draw at each node.
    """
    rng, root, least = np.random.default_rng(seed), Node(np.arange(len(y))), min_spread * y.std()
    waiting = [(root, 0)]
    while waiting:
        node, depth = waiting.pop()
        if len(node.rows) < 2 * min_leaf_rows or depth == MAX_DEPTH or y[node.rows].std() <= least:
            continue
        inputs = x[node.rows]
        features = np.flatnonzero(np.ptp(inputs, axis=0))
        if features_per_split:
            features = rng.permutation(features)[:features_per_split]
        if split := _best_split(inputs[:, features], y[node.rows], min_leaf_rows):
            node.feature, node.threshold = int(features[split[0]]), split[1]
            above = inputs[:, node.feature] > node.threshold
            node.children = Node(node.rows[~above]), Node(node.rows[above])
            waiting += [(child, depth + 1) for child in node.children]
    return root


def _best_split(x: Floats, y: Floats, min_leaf_rows: int) -> tuple[int, float] | None:
    order = np.argsort(x, axis=0, kind="stable")
    x, ordered = np.take_along_axis(x, order, axis=0), (y - y.mean())[order]
    spread = _running_spread(ordered)[:-1] + _running_spread(ordered[::-1])[-2::-1]
    allowed = x[1:] > x[:-1]
    allowed[: min_leaf_rows - 1] = allowed[len(y) - min_leaf_rows :] = False
    if not allowed.any():
        return None
    row, column = np.unravel_index(np.where(allowed, spread, np.inf).argmin(), spread.shape)
    middle = (x[row, column] + x[row + 1, column]) / 2
    # Between neighbouring floats, the middle may round up to the higher.
    return int(column), float(middle if middle < x[row + 1, column] else x[row, column])


def _running_spread(y: Floats) -> Floats:
    """Return the count times the standard deviation of the rows up to each."""
    counts = np.arange(1, len(y) + 1)[:, None]
    return np.sqrt(np.maximum(counts * np.cumsum(y**2, axis=0) - np.cumsum(y, axis=0) ** 2, 0))
