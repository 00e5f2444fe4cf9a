"""Tukey's fences for each hour of the day, as in Krishnadas and Kiprakis (2020)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from forecasting.series.averages import or_else, row_quantiles
from forecasting.series.grid import Floats

TUKEY_K = 3.0  # Chosen by backtest: see docs/forecasting.md.
MIN_DAYS = 14
MIN_SPREAD_SHARE = 0.1  # Of the meter's high load. A steady hour would otherwise fence out any change.


@dataclass(frozen=True, eq=False)
class Fences:
    """Limits [kW] for each of the 24 local hours; infinite where there was too little to set them."""

    k: float
    low_kw: Floats
    high_kw: Floats

    @classmethod
    def fit(cls, days_kw: Floats, k: float = TUKEY_K) -> Self:
        """Set the fences k interquartile ranges outside the quartiles of these days by slots."""
        if np.count_nonzero(~np.isnan(days_kw).all(axis=1)) < MIN_DAYS:
            return cls(k, np.full(24, -np.inf), np.full(24, np.inf))
        by_hour = days_kw.T.reshape(24, -1)
        lower, upper = row_quantiles(by_hour, 0.25, 0.75)
        (high_load_kw,) = row_quantiles(np.abs(days_kw).reshape(1, -1), 0.99)
        reach = k * np.maximum(upper - lower, MIN_SPREAD_SHARE * high_load_kw)
        reach[reach == 0] = np.nan
        return cls(k, or_else(lower - reach, -np.inf), or_else(upper + reach, np.inf))

    def as_json(self) -> dict[str, Any]:
        def listed(limits_kw: Floats) -> list[float | None]:
            return [round(float(kw), 3) if np.isfinite(kw) else None for kw in limits_kw]

        return {"k": self.k, "low_kw": listed(self.low_kw), "high_kw": listed(self.high_kw)}
