"""Trees that split on disturbances and hold linear models in their leaves."""

from dataclasses import dataclass

import numpy as np

from forecasting.series.grid import Floats, Ints

LEAF = -1


@dataclass(frozen=True, eq=False)
class Tree:
    """Arrays by node. The root is the first."""

    features: Ints  # LEAF in a leaf.
    thresholds: Floats
    children: Ints  # Up to the threshold, and above it.

    def leaves_of(self, disturbances: Floats) -> Ints:
        nodes, rows = np.zeros(len(disturbances), np.int64), np.arange(len(disturbances))
        while (splits := self.features[nodes] != LEAF).any():
            above = disturbances[rows, self.features[nodes]] > self.thresholds[nodes]
            nodes = np.where(splits, self.children[nodes, above.astype(int)], nodes)
        return nodes

    def region_of(self, row: Floats) -> dict[int, tuple[float, float]]:
        """Return, for each disturbance on the way to the row's leaf, what it lies above and up to."""
        node, region = 0, dict[int, tuple[float, float]]()
        while (feature := int(self.features[node])) != LEAF:
            (low, high), threshold = region.get(feature, (-np.inf, np.inf)), float(self.thresholds[node])
            is_above = bool(row[feature] > threshold)
            region[feature] = (threshold, high) if is_above else (low, threshold)
            node = self.children[node, int(is_above)]
        return region


@dataclass(frozen=True, eq=False)
class ModelTrees:
    """One tree or a forest. Leaves combine by averaging their coefficients."""

    trees: list[Tree]
    coefficients: list[Floats]  # For each tree, a row for each node.

    def coefficients_at(self, disturbances: Floats) -> Floats:
        return np.mean(self.by_tree(disturbances), axis=0)

    def by_tree(self, disturbances: Floats) -> list[Floats]:
        pairs = zip(self.trees, self.coefficients, strict=True)
        return [coefficients[tree.leaves_of(disturbances)] for tree, coefficients in pairs]
