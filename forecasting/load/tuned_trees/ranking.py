"""Rank the weather predictors by recursive feature elimination (the paper's section 2.7)."""

import numpy as np

from forecasting.load.tuned_trees.days import WEATHER, Days
from forecasting.load.tuned_trees.recipe import Horizon
from forecasting.load.tuned_trees.window import origins_of
from forecasting.series.averages import row_means
from forecasting.series.grid import Ints

MIN_DAYS = 14


def rank_weather(days: Days, horizon: Horizon, rows: Ints) -> tuple[str, ...]:
    """Return the predictors that vary over these rows, best first. Without weather there are none."""
    weather = days.weather(horizon, origins_of(rows, horizon, fitted_on=int(rows[-1]) + 1))
    known = ~np.isnan(weather).any(axis=1)
    rows, weather = rows[known], weather[known]
    if len(rows) < MIN_DAYS:
        return ()
    varying = np.flatnonzero(np.ptp(weather, axis=0) > 0)
    if len(varying) < 2:
        return tuple(WEATHER[column] for column in varying)

    from sklearn.ensemble import GradientBoostingRegressor  # Slow to import.
    from sklearn.feature_selection import RFE

    # The predictors hold for a whole day, so daily means rank them as the hours would, 24 times sooner.
    # The weekly pattern is taken out, or a few cold Sundays would pass for an effect of the cold.
    kw, weekdays = row_means(days.kw[rows]), days.weekdays[rows]
    kw = kw - (np.bincount(weekdays, kw) / np.maximum(np.bincount(weekdays), 1))[weekdays]
    stumps = GradientBoostingRegressor(n_estimators=100, max_leaf_nodes=2, min_samples_leaf=2, random_state=0)
    ranks = RFE(stumps, n_features_to_select=1).fit(weather[:, varying], kw / (kw.std() or 1.0)).ranking_
    return tuple(WEATHER[column] for column in varying[np.argsort(ranks)])
