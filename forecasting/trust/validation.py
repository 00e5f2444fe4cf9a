"""Forward validation: each candidate forecasts past days from the origins that they really had."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.load.backtest import Request
from forecasting.load.forecaster import Forecaster
from forecasting.load.models import DEFAULT_MODEL
from forecasting.trust.spells import MIN_HOURS
from forecasting.trust.tally import Tally
from forecasting.trust.truth import Truth


@dataclass(frozen=True)
class Validation:
    days: dict[str, list[Tally]]  # By model, over the same intervals of the same days.
    withdrawn: dict[str, str]  # By model, why it could not forecast a day that the default could.


def validate(
    forecaster: Forecaster, truth: Truth, requests: Sequence[Request], challengers: Sequence[str]
) -> Validation:
    """Days on which the default fell back say nothing of any model, and are left out."""
    days: dict[str, list[Tally]] = {model: [] for model in (DEFAULT_MODEL, *challengers)}
    withdrawn = {}
    for origin, start, end in requests:
        default = forecaster.forecast(origin, end, start=start, model=DEFAULT_MODEL)
        if default.fallback:
            continue
        forecasts = {model: forecaster.forecast(origin, end, start=start, model=model) for model in days}
        for model, forecast in list(forecasts.items()):
            if forecast.fallback:
                withdrawn[model] = forecast.fallback.detail
                del days[model], forecasts[model]
        grid = default.grid
        actual_kw, usual_kw = truth.actual_kw(grid), truth.usual_kw(grid.end)
        actual_kw[np.isnan([forecast.kw for forecast in forecasts.values()]).any(axis=0)] = np.nan
        if np.count_nonzero(~np.isnan(actual_kw)) * grid.minutes < 60 * MIN_HOURS:
            continue
        for model, forecast in forecasts.items():
            band_kw = forecast.p10_kw, forecast.p90_kw
            days[model].append(
                Tally.of(actual_kw, forecast.kw, band_kw, minutes=grid.minutes, usual_kw=usual_kw)
            )
    return Validation(days, withdrawn)
