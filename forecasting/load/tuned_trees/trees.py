"""Gradient boosting over scikit-learn's regression trees.

Source: Friedman (2001), "Greedy Function Approximation", algorithms 2 to 4. GradientBoostingRegressor does
the same, but sets the leaves one by one in Python, which makes the robust losses about five times slower.
"""

import numpy as np

from forecasting.load.tuned_trees.days import HOURS
from forecasting.load.tuned_trees.recipe import Loss, Recipe
from forecasting.load.tuned_trees.window import Window
from forecasting.series.grid import Floats, Ints

LEARNING_RATE = 0.2
HUBER_QUANTILE = 0.9  # Residuals beyond it count as outliers.
MIN_TRAINING_HOURS = 3 * HOURS


def forecast_kw(window: Window, recipe: Recipe) -> Floats:
    """Return the window's targets as days by hours; NaN if it has too little to learn from."""
    count = len(window.training_kw)
    if count < MIN_TRAINING_HOURS:
        return np.full(len(window.inputs), np.nan).reshape(-1, HOURS)

    from sklearn import config_context  # Slow to import.
    from sklearn.tree import DecisionTreeRegressor

    inputs = np.vstack([window.training_inputs, window.inputs], dtype=np.float32)
    centre = np.mean if recipe.loss == Loss.SQUARED else np.median
    kw = np.full(len(inputs), centre(window.training_kw))
    tree = DecisionTreeRegressor(
        max_leaf_nodes=recipe.max_leaves,
        min_samples_leaf=recipe.min_leaf_rows,
        random_state=np.random.RandomState(0),
    )
    with config_context(skip_parameter_validation=True):  # The checks take as long as a small tree.
        for _ in range(recipe.trees):
            residuals_kw = window.training_kw - kw[:count]
            tree.fit(inputs[:count], _gradients(residuals_kw, recipe.loss), check_input=False)
            leaves = tree.apply(inputs, check_input=False)
            kw += LEARNING_RATE * _steps_kw(residuals_kw, leaves[:count], recipe.loss)[leaves]
    return kw[count:].reshape(-1, HOURS)


def _gradients(residuals_kw: Floats, loss: Loss) -> Floats:
    if loss == Loss.ABSOLUTE:
        return np.sign(residuals_kw)
    return _clipped(residuals_kw, residuals_kw) if loss == Loss.HUBER else residuals_kw


def _steps_kw(residuals_kw: Floats, leaves: Ints, loss: Loss) -> Floats:
    """Return, by node, the step that lowers the loss of a leaf's rows most."""
    counts = np.bincount(leaves)
    if loss == Loss.SQUARED:
        return np.bincount(leaves, residuals_kw) / np.maximum(counts, 1)
    ordered_kw, starts = residuals_kw[np.lexsort((residuals_kw, leaves))], np.cumsum(counts) - counts
    medians_kw = (ordered_kw[starts + (counts - 1) // 2] + ordered_kw[starts + counts // 2]) / 2
    if loss == Loss.ABSOLUTE:
        return medians_kw
    beyond_kw = _clipped(residuals_kw - medians_kw[leaves], residuals_kw)
    return medians_kw + np.bincount(leaves, beyond_kw) / np.maximum(counts, 1)


def _clipped(values_kw: Floats, residuals_kw: Floats) -> Floats:
    position = int(HUBER_QUANTILE * len(residuals_kw))
    limit_kw = np.partition(np.abs(residuals_kw), position)[position]
    return np.clip(values_kw, -limit_kw, limit_kw)
