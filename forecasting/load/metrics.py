"""How good a forecast was, beside persistence."""

import math
from dataclasses import dataclass

import numpy as np

from forecasting.series.grid import Floats


@dataclass(frozen=True)
class Accuracy:
    """Over the intervals that have a reading and both forecasts. Without any, the figures are NaN."""

    intervals: int
    mae_kw: float = math.nan
    persistence_mae_kw: float = math.nan
    bias_kw: float = math.nan  # Actual less forecast.
    below_p10: float = math.nan
    above_p90: float = math.nan

    @property
    def ratio(self) -> float:
        return self.mae_kw / self.persistence_mae_kw if self.persistence_mae_kw > 0 else math.nan


def accuracy(
    actual_kw: Floats, kw: Floats, p10_kw: Floats, p90_kw: Floats, persistence_kw: Floats
) -> Accuracy:
    known = ~np.isnan(actual_kw + kw + persistence_kw)
    if not known.any():
        return Accuracy(intervals=0)
    errors_kw = (actual_kw - kw)[known]
    return Accuracy(
        intervals=int(known.sum()),
        mae_kw=float(np.abs(errors_kw).mean()),
        persistence_mae_kw=float(np.abs(actual_kw - persistence_kw)[known].mean()),
        bias_kw=float(errors_kw.mean()),
        below_p10=float((actual_kw < p10_kw)[known].mean()),
        above_p90=float((actual_kw > p90_kw)[known].mean()),
    )
