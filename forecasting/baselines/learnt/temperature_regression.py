"""Chen et al. (2017), equation 13: load as a quadratic of temperature."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from forecasting.baselines.case import Case
from forecasting.baselines.learnt.history import History, at
from forecasting.baselines.learnt.like_days import LikeDays, LikeDaySettings
from forecasting.baselines.learnt.settings import setting
from forecasting.baselines.result import Baseline, NoBaseline
from forecasting.series.averages import row_means
from forecasting.series.grid import Floats

MIN_RANGE_C = 0.1


@dataclass(frozen=True, kw_only=True)
class TemperatureRegression(LikeDaySettings):
    """One curve through the mean day: a point for each time of day, of mean temperature and mean load."""

    degree: int = setting(2, 1, 3)

    def __call__(self, case: Case) -> Baseline:
        history = History.of(case)
        like = LikeDays.of(history, self)
        cells = like.cells[:, : history.blocks]
        kw, temp_c = at(history.kw, cells), at(like.temp_c, cells)
        known = ~np.isnan(kw + temp_c)
        mean_kw, mean_c = (
            row_means(np.where(known, table, np.nan).T)[known.any(axis=0)] for table in (kw, temp_c)
        )
        if np.ptp(mean_c) < MIN_RANGE_C:
            raise NoBaseline("The temperature has not varied through the day, so no curve can be fitted.")
        curve = polynomial.Polynomial.fit(mean_c, mean_kw, min(self.degree, len(np.unique(mean_c)) - 1))
        event_c = at(like.temp_c, history.event_cells)
        details = {
            "coefficients": curve.convert().coef.tolist(),  # The constant first.
            "fitted_range_c": [float(mean_c.min()), float(mean_c.max())],
        }
        predicted_kw = _extended(curve, event_c, mean_c)
        return history.baseline(predicted_kw, cells[known], like.skipped, details, like.warnings(self))


def _extended(curve: polynomial.Polynomial, temp_c: Floats, fitted_c: Floats) -> Floats:
    """Go on along the tangent beyond the fitted temperatures, where a parabola soon runs away."""
    nearest_c = np.clip(temp_c, fitted_c.min(), fitted_c.max())
    return curve(nearest_c) + curve.deriv()(nearest_c) * (temp_c - nearest_c)
