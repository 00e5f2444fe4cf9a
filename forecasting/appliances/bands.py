"""p10 and p90 from the errors that earlier forecasts of about the same size made."""

import numpy as np

from forecasting.load.bands import TAIL
from forecasting.series.averages import row_quantiles
from forecasting.series.grid import Floats

MIN_ERRORS = 30  # In a group.
MAX_GROUPS = 12


def band_kw(kw: Floats, past_kw: Floats, past_errors_kw: Floats) -> tuple[Floats, Floats]:
    """An appliance errs by its state more than by the clock, and the forecast's size tells of its state.

    The band always holds the forecast, though the mean of a rare load can lie above its 90th percentile.
    """
    known = ~np.isnan(past_errors_kw)
    count = int(known.sum())
    if count < MIN_ERRORS:
        return np.minimum(kw, 0), 2 * kw
    groups = min(count // MIN_ERRORS, MAX_GROUPS)
    order = np.argsort(past_kw[known], kind="stable")[count % groups :].reshape(groups, -1)
    sizes_kw = past_kw[known][order].mean(axis=1)
    low_kw, high_kw = row_quantiles(past_errors_kw[known][order], TAIL, 1 - TAIL)
    p10_kw, p90_kw = (kw + np.interp(kw, sizes_kw, offsets_kw) for offsets_kw in (low_kw, high_kw))
    return np.clip(p10_kw, 0, kw), np.maximum(p90_kw, kw)
