"""Fit gradient-boosted trees to a window, and forecast its days."""

from functools import cache
from typing import Any

import numpy as np

from forecasting.load.tuned_trees.days import HOURS
from forecasting.load.tuned_trees.recipe import Recipe
from forecasting.load.tuned_trees.window import Window
from forecasting.series.grid import Floats

LEARNING_RATE = 0.2
MIN_TRAINING_HOURS = 3 * HOURS


def forecast_kw(window: Window, recipe: Recipe) -> Floats:
    """Return the window's targets as days by hours; NaN if it has too little to learn from."""
    if len(window.training_kw) < MIN_TRAINING_HOURS:
        return np.full(len(window.inputs), np.nan).reshape(-1, HOURS)
    # The trees ignore gains under a fixed size, which would leave a small load unfitted.
    unit_kw = float(window.training_kw.std()) or 1.0
    regressor = _regressor(recipe)
    with _thread_pools().limit(limits=1, user_api="openmp"):  # On so few rows, threads only wait.
        regressor.fit(window.training_inputs, window.training_kw / unit_kw)
        return unit_kw * np.asarray(regressor.predict(window.inputs), np.float64).reshape(-1, HOURS)


def _regressor(recipe: Recipe) -> Any:
    from sklearn.ensemble import GradientBoostingRegressor, HistGradientBoostingRegressor  # Slow to import.

    shared = {
        "loss": recipe.loss,
        "learning_rate": LEARNING_RATE,
        "max_depth": None,
        "max_leaf_nodes": recipe.max_leaves,
        "min_samples_leaf": recipe.min_leaf_rows,
        "random_state": 0,
    }
    if recipe.loss == "huber":  # The faster, binned trees do not offer it.
        return GradientBoostingRegressor(n_estimators=recipe.trees, **shared)
    return HistGradientBoostingRegressor(max_iter=recipe.trees, early_stopping=False, **shared)


@cache
def _thread_pools() -> Any:
    """Finding the loaded libraries takes longer than a fit, so it is done once."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
