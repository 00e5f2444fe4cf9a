"""Shares for a mix of forecasts, from the errors that each made on load it had not seen."""

import numpy as np

from forecasting.series.grid import Floats

_SUM_WEIGHT = 1e3


def shrunk_weights(errors_kw: Floats, row_weights: Floats, prior: Floats, pull: float) -> Floats:
    """Return shares that are not negative and add up to 1, for the least squared error.

    errors_kw: a column for each forecast.
    pull: what moving a whole share away from the prior costs, as a part of the prior mix's squared error.
    """
    from scipy.optimize import nnls  # Slow to import.

    moments = (errors_kw.T * row_weights) @ errors_kw
    size = float(prior @ moments @ prior)
    if not size > 1e-18:
        return prior
    values, vectors = np.linalg.eigh(moments / size)
    count = len(prior)
    roots = np.sqrt(np.maximum(values, 0))[:, None] * vectors.T
    system = np.vstack([roots, np.sqrt(pull) * np.eye(count), np.full(count, _SUM_WEIGHT)])
    shares, _ = nnls(system, np.concatenate([np.zeros(count), np.sqrt(pull) * prior, [_SUM_WEIGHT]]))
    return np.asarray(shares / shares.sum())
