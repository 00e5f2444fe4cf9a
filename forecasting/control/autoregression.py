"""Fitting the auto-regressive trees that judge strategies."""

import numpy as np

from forecasting.control.growing import Rows, cart_with_linear_leaves
from forecasting.control.history import History
from forecasting.control.model import Model
from forecasting.control.regression import ridge, robust_weights
from forecasting.control.sample import ACTIVE_LEVEL, MOST_ROWS
from forecasting.control.stepping import ORDER, Autoregression, inputs_of
from forecasting.control.trees import ModelTrees
from forecasting.series.grid import Flags, Floats

_MOST_MEMORY = 0.97  # The lags' weights add up to less than 1, so that a run dies away.


def fit_steppers(model: Model, history: History, usable: Flags) -> list[Autoregression | None]:
    """Return the load's, and then each zone's."""
    terms = model.terms(model.habits.applied_in(history), model.habits.usual_in(history))
    active = terms.max(axis=(1, 2)) > ACTIVE_LEVEL
    rows = np.flatnonzero(np.convolve(active, np.ones(2 * ORDER + 1), "same") > 0)[-MOST_ROWS:]
    normal, disturbances, strain = model.normal_in(history, rows)
    outputs = np.column_stack([history.kw, history.zones_c])[rows]
    distances = np.where(usable[rows, None], outputs - normal, np.nan)
    follows = np.flatnonzero(rows[ORDER:] - rows[:-ORDER] == ORDER) + ORDER
    steppers: list[Autoregression | None] = []
    for output, response in enumerate(model.responses):
        inputs = inputs_of(terms[rows], strain[1:], None if output else distances[:, 1:])[follows - 1]
        lags = distances[follows[:, None] - np.arange(1, ORDER + 1), output]
        known = ~np.isnan(lags).any(axis=1) & ~np.isnan(distances[follows, output])
        at = follows[known]
        columns = np.hstack([lags, inputs])[known]
        steppers.append(
            _fit(disturbances[at], normal[at, output], columns, distances[at, output]) if response else None
        )
    return steppers


def _fit(disturbances: Floats, normal: Floats, columns: Floats, distances: Floats) -> Autoregression:
    weights = np.ones(len(distances))
    for _ in range(3):
        overall = ridge(columns, distances, weights)
        overall[:ORDER] *= _MOST_MEMORY / max(overall[:ORDER].sum(), _MOST_MEMORY)
        unexplained = distances - columns[:, :ORDER] @ overall[:ORDER]
        overall[ORDER:] = ridge(columns[:, ORDER:], unexplained, weights)
        weights = robust_weights(distances - columns @ overall, np.ones(len(distances), bool))
    # Leaves change the inputs' effects and share the lags' weights, since a thin leaf's own could run away.
    roots = np.sqrt(weights)
    rows = Rows(
        disturbances, normal, columns[:, ORDER:] * roots[:, None], (distances - columns @ overall) * roots
    )
    grown = cart_with_linear_leaves(rows)
    padded = [np.pad(each, ((0, 0), (ORDER, 0))) for each in grown.coefficients]
    return Autoregression(overall, ModelTrees(grown.trees, padded))
