"""A forecast's errors as sums, so that days add up to the figures of any period."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.series.grid import Flags, Floats

NEAR_ZERO_SHARE = 0.1  # Of the meter's usual load. Below it, an error as a share of the load means nothing.
_ROUNDING_KW = 1e-9


@dataclass(frozen=True)
class Tally:
    """Each field is a sum over time, in hours. A figure with nothing behind it is NaN.

    The fields are stored in this order, so a new one goes last.
    """

    hours: float = 0.0
    load_kwh: float = 0.0  # Of the load's size, so that export does not cancel import.
    error_kwh: float = 0.0  # Actual less forecast.
    absolute_error_kwh: float = 0.0
    squared_error_kw2h: float = 0.0
    loaded_hours: float = 0.0  # Those whose load is clear of zero.
    over_share_hours: float = 0.0  # Over-prediction as a share of the load.
    under_share_hours: float = 0.0
    banded_hours: float = 0.0
    below_band_hours: float = 0.0
    above_band_hours: float = 0.0

    @classmethod
    def of(
        cls,
        actual_kw: Floats,
        kw: Floats,
        band_kw: tuple[Floats, Floats] | None = None,
        *,
        minutes: int,
        usual_kw: float,
    ) -> Self:
        """Score the intervals that have both a reading and a forecast. The band is p10 and p90."""
        known = ~np.isnan(actual_kw + kw)
        actual_kw, errors_kw = actual_kw[known], (actual_kw - kw)[known]
        low_kw, high_kw = (edge[known] for edge in band_kw or (np.full(len(kw), np.nan),) * 2)
        loaded = np.abs(actual_kw) > max(NEAR_ZERO_SHARE * usual_kw, _ROUNDING_KW)
        shares = errors_kw[loaded] / np.abs(actual_kw[loaded])
        parts: list[Floats | Flags] = [
            known,
            np.abs(actual_kw),
            errors_kw,
            np.abs(errors_kw),
            errors_kw**2,
            loaded,
            np.maximum(-shares, 0),
            np.maximum(shares, 0),
            ~np.isnan(low_kw + high_kw),
            actual_kw < low_kw - _ROUNDING_KW,
            actual_kw > high_kw + _ROUNDING_KW,
        ]
        return cls(*(float(part.sum()) * minutes / 60 for part in parts))

    @classmethod
    def total(cls, tallies: Iterable["Tally"]) -> Self:
        return cls(*map(math.fsum, zip(*(tally.sums for tally in tallies), strict=True)))

    @property
    def sums(self) -> tuple[float, ...]:
        return tuple(vars(self).values())

    @property
    def load_kw(self) -> float:
        return _quotient(self.load_kwh, self.hours)

    @property
    def mae_kw(self) -> float:
        return _quotient(self.absolute_error_kwh, self.hours)

    @property
    def rmse_kw(self) -> float:
        return math.sqrt(_quotient(self.squared_error_kw2h, self.hours))

    @property
    def bias_kw(self) -> float:
        """Return the mean of actual less forecast: below 0, the forecast runs high."""
        return _quotient(self.error_kwh, self.hours)

    @property
    def mope_pct(self) -> float:
        """Source: Krishnadas and Kiprakis (2020), equations 8 to 10. MOPE and MUPE add up to MAPE."""
        return 100 * _quotient(self.over_share_hours, self.loaded_hours)

    @property
    def mupe_pct(self) -> float:
        return 100 * _quotient(self.under_share_hours, self.loaded_hours)

    @property
    def mape_pct(self) -> float:
        return self.mope_pct + self.mupe_pct

    @property
    def cv_rmse_pct(self) -> float:
        return 100 * _quotient(self.rmse_kw, self.load_kw)

    @property
    def below_band_pct(self) -> float:
        return 100 * _quotient(self.below_band_hours, self.banded_hours)

    @property
    def above_band_pct(self) -> float:
        return 100 * _quotient(self.above_band_hours, self.banded_hours)

    @property
    def coverage_pct(self) -> float:
        return 100 - self.below_band_pct - self.above_band_pct

    def ratio_to(self, other: "Tally") -> float:
        """Return this MAE over the other's."""
        return _quotient(self.mae_kw, other.mae_kw)


def _quotient(top: float, bottom: float) -> float:
    return top / bottom if bottom > _ROUNDING_KW else math.nan
