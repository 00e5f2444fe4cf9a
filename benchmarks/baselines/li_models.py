"""The forest of Li et al. (2018) and its four rivals. The paper gives settings for the forest alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sklearn.compose import ColumnTransformer, TransformedTargetRegressor
from sklearn.linear_model import LinearRegression
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import SVR

from forecasting.baselines.learnt.lagged_forest import LaggedForest
from forecasting.baselines.learnt.m5 import M5
from forecasting.series.grid import Floats

# Section 5.2: 500 unpruned trees on full samples.
FOREST = LaggedForest(trees=500, ranking_trees=50, rows_per_tree=200_000, min_leaf_rows=1)
CATEGORIES = ("hour", "weekday")

Fit = Callable[[list[str], Floats, Floats], Any]  # From the inputs' names, their rows and kW, to a model.


def _scaled(model: Any, names: list[str], inputs: Floats, kw: Floats) -> Any:
    """Give these models what trees do not need: complete rows, scaled numbers, and a column for each category."""
    categories = [names.index(name) for name in CATEGORIES]
    encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    columns = ColumnTransformer([("categories", encoder, categories)], remainder=StandardScaler())
    complete = ~np.isnan(inputs).any(axis=1)
    scaled = TransformedTargetRegressor(make_pipeline(columns, model), transformer=StandardScaler())
    return scaled.fit(inputs[complete], kw[complete])


MODELS: dict[str, Fit] = {
    "RF": lambda names, inputs, kw: FOREST.grow(FOREST.trees, inputs, kw),
    "M5": lambda names, inputs, kw: M5.fit(inputs, kw),
    "ANN": partial(_scaled, MLPRegressor(hidden_layer_sizes=(32,), max_iter=500, random_state=0)),
    "SVR": partial(_scaled, SVR(epsilon=0.05)),
    "MLR": partial(_scaled, LinearRegression()),
}
