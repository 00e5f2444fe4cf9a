"""How close baselines come on placebo events, where the metered load is the truth.

Tables have a row for each event and a column for each hour. A row with any NaN is an event without a baseline.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.series.grid import Flags, Floats

PASS_MARK_PCT = 20.0
LEAST_SHARED = 0.75  # Of the events. A method that would leave the others fewer is not ranked.
NEGLIGIBLE_BIAS_PCT = 1.0  # Less is mostly chance, so it earns no better place.
_DECIMALS = 9  # Beyond these lies rounding error, which must not fail a method or break a tie.


@dataclass(frozen=True)
class Accuracy:
    """Shares of the metered load. They are NaN where that is not positive."""

    rrmse_pct: float
    bias_pct: float  # Positive: the baseline is too high, and would overpay.
    mean_error_pct: float  # The mean size of the events' mean errors.

    @classmethod
    def of(cls, baseline_kw: Floats, metered_kw: Floats) -> Self:
        """Source: PJM's RRMSE test; Chen et al. (2017), equation 18, with events in the place of buildings."""
        errors_kw, mean_kw = baseline_kw - metered_kw, float(metered_kw.mean())
        if not mean_kw > 0:
            return cls(math.nan, math.nan, math.nan)
        return cls(
            100 * float(np.sqrt((errors_kw**2).mean())) / mean_kw,
            100 * float(errors_kw.mean()) / mean_kw,
            float(np.nanmean(np.abs(mean_errors_pct(baseline_kw, metered_kw)))),
        )

    @property
    def passes(self) -> bool:
        return round(self.rrmse_pct, _DECIMALS) <= PASS_MARK_PCT


def mean_errors_pct(baseline_kw: Floats, metered_kw: Floats) -> Floats:
    """Return each event's mean error, positive where the baseline is too low. Source: Chen, equation 17."""
    totals_kw = metered_kw.sum(axis=1)
    return 100 * (metered_kw - baseline_kw).sum(axis=1) / np.where(totals_kw > 0, totals_kw, np.nan)


def answered(baseline_kw: Floats) -> Flags:
    return np.asarray(np.isfinite(baseline_kw).all(axis=1))


@dataclass(frozen=True, eq=False)
class Ranking:
    shared: Flags  # The events that every ranked method answered, and that all are scored on.
    accuracies: dict[str, Accuracy]  # The best first.

    @classmethod
    def of(cls, baselines_kw: Mapping[str, Floats], metered_kw: Floats) -> Self:
        """Those that pass come first. Then the sum of the places by each measure decides, and then RRMSE."""
        shared, names = np.ones(len(metered_kw), bool), []
        for name in sorted(baselines_kw, key=lambda name: -answered(baselines_kw[name]).sum()):
            if (narrowed := shared & answered(baselines_kw[name])).mean() >= LEAST_SHARED:
                shared = narrowed
                names.append(name)
        scored = {name: Accuracy.of(baselines_kw[name][shared], metered_kw[shared]) for name in names}
        scored = {name: each for name, each in scored.items() if not math.isnan(each.rrmse_pct)}
        sizes = np.array([[each.rrmse_pct, each.bias_pct, each.mean_error_pct] for each in scored.values()])
        sizes = np.maximum(np.abs(sizes.reshape(-1, 3)), [0, NEGLIGIBLE_BIAS_PCT, 0]).round(_DECIMALS)
        places = dict(zip(scored, (sizes[:, None] > sizes).sum(axis=(1, 2)).tolist(), strict=True))
        order = sorted(
            scored, key=lambda name: (not scored[name].passes, places[name], scored[name].rrmse_pct)
        )
        return cls(shared, {name: scored[name] for name in order})
