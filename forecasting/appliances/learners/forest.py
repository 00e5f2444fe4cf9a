"""Extremely randomised trees. They are kept as arrays, so that only fitting needs scikit-learn."""

import numpy as np

from forecasting.appliances.horizons import Parameters
from forecasting.appliances.learners import Predictor, Space
from forecasting.appliances.learners.shapes import main_shapes
from forecasting.appliances.packing import packed, unpacked
from forecasting.series.grid import Floats

SPACE: Space = {"min_samples_leaf": (4, 12), "max_features": (0.35, 0.7)}
TREES = 12
MAX_LEAVES = 400
COMPONENTS = 6


def fit(inputs: Floats, targets: Floats, parameters: Parameters, effort: float, seed: int) -> bytes:
    from sklearn.ensemble import ExtraTreesRegressor  # Slow to import.

    # The splits are sought on the targets' main components, near leads first, which is much faster.
    stressed = targets * np.linspace(1, 0.3, targets.shape[1])
    components = main_shapes(stressed, COMPONENTS)
    forest = ExtraTreesRegressor(
        max(round(TREES * effort), 1), max_leaf_nodes=MAX_LEAVES, random_state=seed, **parameters
    ).fit(inputs, (stressed @ components).astype(np.float32))  # The last bits differ between processors.
    trees = [estimator.tree_ for estimator in forest.estimators_]
    roots = np.cumsum([0, *(tree.node_count for tree in trees)])
    children = np.hstack([np.array([tree.children_left, tree.children_right]) for tree in trees])
    is_leaf = children[0] < 0
    leaves = np.cumsum(is_leaf) - 1
    reached = leaves[forest.apply(inputs) + roots[:-1]].ravel()
    totals = [np.bincount(reached, np.repeat(column, len(trees))) for column in targets.T]
    children = children + np.repeat(roots[:-1], np.diff(roots))
    return packed(
        roots=roots[:-1],
        children=np.where(is_leaf, np.arange(len(is_leaf)), children).astype(np.int32),
        columns=np.maximum(np.concatenate([tree.feature for tree in trees]), 0).astype(np.int16),
        cuts=np.concatenate([tree.threshold for tree in trees]).astype(np.float32),
        leaves=leaves.astype(np.int32),
        values=(np.array(totals) / np.bincount(reached)).T.astype(np.float16),
    )


def load(blob: bytes) -> Predictor:
    arrays = unpacked(blob)
    children, columns, cuts = arrays["children"], arrays["columns"], arrays["cuts"]
    values = arrays["values"].astype(np.float64)

    def predict(inputs: Floats) -> Floats:
        inputs32, trees = inputs.astype(np.float32), len(arrays["roots"])
        nodes = np.tile(arrays["roots"], len(inputs))
        moving = np.arange(len(nodes))
        while len(moving):  # A leaf is its own child.
            at = nodes[moving]
            nodes[moving] = children[(inputs32[moving // trees, columns[at]] > cuts[at]).astype(int), at]
            moving = moving[nodes[moving] != at]
        return np.asarray(values[arrays["leaves"][nodes]].reshape(len(inputs), trees, -1).mean(axis=1))

    return predict
