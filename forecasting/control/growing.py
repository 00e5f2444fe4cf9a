"""Growing mbCRT's tree and MBCRF's forest. A leaf corrects a model of all rows, so a thin one stays sensible."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sklearn.cross_decomposition import PLSRegression
from sklearn.tree import DecisionTreeRegressor

from forecasting.baselines.learnt import sdr_tree
from forecasting.control.trees import LEAF, ModelTrees, Tree
from forecasting.series.grid import Flags, Floats, Ints

TREE_COUNT, FEATURES_PER_SPLIT = 30, 4
PLS_COMPONENTS = 3
_MOST_LEAVES, _ROWS_PER_TERM = 24, 10
_PRIOR_ROWS = 30  # How much the model of all rows weighs in a leaf.


@dataclass(frozen=True, eq=False)
class Rows:
    disturbances: Floats
    response: Floats  # What the splits explain.
    terms: Floats  # What a leaf's model is linear in.
    leftover: Floats  # What it explains.

    def where(self, kept: Flags | Ints) -> "Rows":
        return Rows(*(values[kept] for values in vars(self).values()))

    @property
    def least_in_a_leaf(self) -> int:
        return max(len(self.response) // _MOST_LEAVES, _ROWS_PER_TERM * int(self.terms.any(axis=0).sum()), 1)


def cart_with_linear_leaves(rows: Rows) -> ModelTrees:
    fitted = DecisionTreeRegressor(min_samples_leaf=rows.least_in_a_leaf, random_state=0)
    nodes = fitted.fit(rows.disturbances, rows.response).tree_
    features = np.where(nodes.children_left < 0, LEAF, nodes.feature)
    tree = Tree(
        features, nodes.threshold.copy(), np.column_stack([nodes.children_left, nodes.children_right])
    )
    return ModelTrees([tree], [_leaves(tree, rows, least_squares)])


def forest_with_pls_leaves(rows: Rows) -> ModelTrees:
    rng, trees, coefficients = np.random.default_rng(0), [], []
    for seed in range(TREE_COUNT):
        drawn = rng.integers(len(rows.response), size=len(rows.response))
        sample = rows.where(drawn)
        root = sdr_tree.grow(
            sample.disturbances,
            sample.response,
            rows.least_in_a_leaf,
            features_per_split=FEATURES_PER_SPLIT,
            seed=seed,
        )
        trees.append(_flattened(root))
        coefficients.append(_leaves(trees[-1], sample, partial_least_squares))
    return ModelTrees(trees, coefficients)


def least_squares(terms: Floats, response: Floats) -> Floats:
    return np.linalg.lstsq(terms, response, rcond=1e-6)[0].astype(float)


def partial_least_squares(terms: Floats, response: Floats) -> Floats:
    """Through the origin: mirroring the rows makes their mean 0."""
    coefficients, varies = np.zeros(terms.shape[1]), np.abs(terms).max(axis=0) > 1e-6
    if not varies.any() or np.abs(terms.T @ response).max() < 1e-12:
        return coefficients
    terms, response = np.vstack([terms, -terms])[:, varies], np.append(response, -response)
    least = np.linalg.norm(response)
    for count in range(1, min(PLS_COMPONENTS, terms.shape[1]) + 1):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = PLSRegression(count).fit(terms, response).coef_[0]
        # A component beyond those that explain all they can is a division by nearly 0.
        if not (left := np.linalg.norm(response - terms @ found)) < least:
            break
        coefficients[varies], least = found, left
    return coefficients


def _leaves(tree: Tree, rows: Rows, fit: Callable[[Floats, Floats], Floats]) -> Floats:
    """Each leaf also gets a row for each term that says "no correction", so a thin leaf changes little."""
    coefficients = np.zeros((len(tree.features), rows.terms.shape[1]))
    leaves, sizes = tree.leaves_of(rows.disturbances), np.sqrt((rows.terms**2).mean(axis=0))
    prior = np.diag(np.sqrt(_PRIOR_ROWS) * sizes)
    for leaf in np.unique(leaves):
        own = rows.where(leaves == leaf)
        coefficients[leaf] = fit(np.vstack([own.terms, prior]), np.append(own.leftover, np.zeros(len(prior))))
    return coefficients


def _flattened(root: sdr_tree.Node) -> Tree:
    nodes, children = [root], []
    for node in nodes:
        children.append((len(nodes), len(nodes) + 1) if node.children else (0, 0))
        nodes += node.children
    features = np.array([node.feature if node.children else LEAF for node in nodes])
    return Tree(features, np.array([node.threshold for node in nodes]), np.array(children))
