"""Cross-validated cost-complexity pruning of a regression tree (Breiman et al., 1984)."""

from typing import Any

import numpy as np

from forecasting.series.grid import Floats, Ints

STRENGTHS = np.append(0, np.geomspace(1e-6, 0.1, 21))  # The price of a leaf, as a share of the variance.


def best_alpha(tree: Any, x: Floats, y: Floats, folds: Ints) -> tuple[float, float]:
    """Return the `ccp_alpha` with the least held-out error for this unfitted tree, and that root mean square."""
    alphas, squares = STRENGTHS * y.var(), np.zeros(len(STRENGTHS))
    for fold in np.unique(folds):
        held = folds == fold
        squares += held_out_squares(tree.fit(x[~held], y[~held]), x[held], y[held], alphas)
    best = np.flatnonzero(squares == squares.min())[-1]
    return float(alphas[best]), float(np.sqrt(squares[best] / len(y)))


def held_out_squares(fitted: Any, x: Floats, y: Floats, alphas: Floats) -> Floats:
    """Return the summed squared error of the tree pruned at each alpha. scikit-learn would regrow it for each."""
    tree = fitted.tree_
    rows, nodes = fitted.decision_path(x).nonzero()
    as_leaf = np.bincount(nodes, (y[rows] - tree.value[nodes, 0, 0]) ** 2, tree.node_count)
    squares = np.repeat(as_leaf[:, None], len(alphas), axis=1)
    costs = (tree.impurity * tree.n_node_samples / tree.n_node_samples[0])[:, None] + alphas
    depths = tree.compute_node_depths()
    for depth in range(depths.max() - 1, 0, -1):
        parents = np.flatnonzero((depths == depth) & (tree.children_left >= 0))
        left, right = tree.children_left[parents], tree.children_right[parents]
        keep = costs[left] + costs[right] < costs[parents]
        costs[parents] = np.where(keep, costs[left] + costs[right], costs[parents])
        squares[parents] = np.where(keep, squares[left] + squares[right], squares[parents])
    return squares[0]
