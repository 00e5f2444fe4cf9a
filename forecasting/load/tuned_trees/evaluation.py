"""Try the chosen recipe on the days that had no say in it, beside persistence (the paper's section 2.9)."""

import math

import numpy as np

from forecasting.load.tuned_trees.days import WEEK_DAYS, Days
from forecasting.load.tuned_trees.recipe import Horizon, Recipe
from forecasting.load.tuned_trees.search import fold_forecast_kw
from forecasting.load.tuned_trees.split import Split
from forecasting.series.averages import row_means, shifted
from forecasting.series.grid import Floats

Errors = dict[str, float | None]


def evaluate(days: Days, horizon: Horizon, recipe: Recipe, split: Split) -> tuple[Errors, Errors]:
    """Return the errors of the recipe and of the same hour a week earlier, over the same hours."""
    kw = np.vstack([fold_forecast_kw(days, horizon, recipe, fold) for fold in split.evaluation_folds])
    actual_kw, persistence_kw = days.kw[split.evaluation], shifted(days.kw, WEEK_DAYS)[split.evaluation]
    known = ~np.isnan(actual_kw + kw + persistence_kw)
    return errors(actual_kw[known], kw[known]), errors(actual_kw[known], persistence_kw[known])


def errors(actual_kw: Floats, kw: Floats) -> Errors:
    """Equations 7 to 10. The percentages leave out hours of no load, and MOPE and MUPE add up to MAPE."""
    loaded = actual_kw != 0
    over_percent = 100 * (kw - actual_kw)[loaded] / np.abs(actual_kw[loaded])
    terms = {
        "mae_kw": np.abs(kw - actual_kw),
        "mape": np.abs(over_percent),
        "mope": np.maximum(over_percent, 0),
        "mupe": np.maximum(-over_percent, 0),
    }
    return {name: number_or_none(float(row_means(values))) for name, values in terms.items()}


def number_or_none(value: float) -> float | None:
    """JSON has no NaN."""
    return value if math.isfinite(value) else None
