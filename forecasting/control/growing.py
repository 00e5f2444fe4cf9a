"""Growing mbCRT's tree and MBCRF's forest. A leaf corrects a model of all rows, so a thin one stays sensible."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sklearn.cross_decomposition import PLSRegression
from sklearn.tree import DecisionTreeRegressor

from forecasting.baselines.learnt import sdr_tree
from forecasting.control.trees import LEAF, ModelTrees, Tree
from forecasting.series.grid import Floats

TREE_COUNT, FEATURES_PER_SPLIT = 40, 4
PLS_COMPONENTS = 4
_MOST_LEAVES, _ROWS_PER_TERM = 16, 10
_PRIOR_ROWS = 30  # How much the model of all rows weighs in a leaf.


@dataclass(frozen=True, eq=False)
class Rows:
    disturbances: Floats
    response: Floats  # What the splits explain.
    terms: Floats  # What a leaf's model is linear in.
    leftover: Floats  # What it explains.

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
    spread = rows.terms.T @ rows.terms / len(rows.terms)
    prior = _PRIOR_ROWS * (spread + 0.2 * np.diag(np.diag(spread)))

    def ridge(terms: Floats, leftover: Floats) -> Floats:
        return np.linalg.lstsq(terms.T @ terms + prior, terms.T @ leftover, rcond=1e-10)[0]

    return ModelTrees([tree], [_leaves(tree, rows, ridge)])


def forest_with_pls_leaves(rows: Rows) -> ModelTrees:
    rng, trees, coefficients = np.random.default_rng(0), [], []
    for seed in range(TREE_COUNT):
        drawn = rng.integers(len(rows.response), size=len(rows.response))
        sample = Rows(*(values[drawn] for values in vars(rows).values()))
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


def partial_least_squares(terms: Floats, response: Floats) -> Floats:
    coefficients, varies = np.zeros(terms.shape[1]), terms.std(axis=0) > 1e-9
    count = min(PLS_COMPONENTS, int(np.linalg.matrix_rank(terms - terms.mean(axis=0))))
    if count and varies.any() and response.std() > 1e-9:
        with warnings.catch_warnings():  # It says so when fewer components explain everything.
            warnings.simplefilter("ignore", UserWarning)
            # Terms share one scale, and scaling would blow up a lever that barely moved in this leaf.
            coefficients[varies] = PLSRegression(count, scale=False).fit(terms[:, varies], response).coef_[0]
    return coefficients


def _leaves(tree: Tree, rows: Rows, fit: Callable[[Floats, Floats], Floats]) -> Floats:
    coefficients, leaves = (
        np.zeros((len(tree.features), rows.terms.shape[1])),
        tree.leaves_of(rows.disturbances),
    )
    for leaf in np.unique(leaves):
        coefficients[leaf] = fit(rows.terms[leaves == leaf], rows.leftover[leaves == leaf])
    return coefficients


def _flattened(root: sdr_tree.Node) -> Tree:
    nodes, children = [root], []
    for node in nodes:
        children.append((len(nodes), len(nodes) + 1) if node.children else (0, 0))
        nodes += node.children
    features = np.array([node.feature if node.children else LEAF for node in nodes])
    return Tree(features, np.array([node.threshold for node in nodes]), np.array(children))
