"""Finding an appliance's ON and OFF power, and the threshold between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forecasting.series.grid import Floats
from forecasting.series.samples import Trace

STANDBY_KW = 0.005  # A smaller draw, or a smaller step, is electronics or the meter's noise.
_LEAST_STEP = 0.2  # Of the ON power.
_LEAST_SEPARATION = 0.7  # Of the step, between the nearer quartiles. Noise gives about 0.5.
_SPIKE_SECONDS = 60  # The highest readings are cut down until they last this long together.
_SOFTENING = 0.03  # Of the working power. Differences far below it hardly count.


@dataclass(frozen=True)
class Levels:
    threshold_kw: float
    on_kw: float  # Medians, which spikes and lamps do not move.
    off_kw: float


def weighted_quantiles(values: Floats, weights: Floats, shares: ArrayLike) -> Floats:
    return np.quantile(values, np.atleast_1d(shares), weights=weights, method="inverted_cdf")


def find_levels(trace: Trace) -> Levels | None:
    """Return None if the power has only one level.

    The split is Otsu's (1979), weighted by time, on a logarithmic scale: there a compressor is further from
    standby than a defrost heater is from the compressor.
    """
    load_kw, positions = np.unique(trace.load_kw.clip(min=0), return_inverse=True)
    seconds = np.bincount(positions, trace.seconds).astype(np.float64)
    spike_share = min(_SPIKE_SECONDS / seconds.sum(), 0.01)
    floor_kw, top_kw = weighted_quantiles(load_kw, seconds, [0.02, 1 - spike_share])
    if top_kw - floor_kw < STANDBY_KW:
        return None
    above_kw = load_kw.clip(floor_kw, top_kw) - floor_kw
    working_kw = weighted_quantiles(above_kw, seconds * above_kw**2, 0.25)[0]
    split = _best_split(np.log(above_kw + max(_SOFTENING * working_kw, STANDBY_KW)), seconds)
    off_kw, off_high_kw = weighted_quantiles(load_kw[:split], seconds[:split], [0.5, 0.75])
    on_low_kw, on_kw = weighted_quantiles(load_kw[split:], seconds[split:], [0.25, 0.5])
    step_kw = on_kw - off_kw
    if step_kw < max(STANDBY_KW, _LEAST_STEP * on_kw):
        return None
    # Noise about one level also splits in two, but its halves lie close against each other.
    if 2 * off_kw > on_kw and on_low_kw - off_high_kw < _LEAST_SEPARATION * step_kw:
        return None
    return Levels(float(off_kw + on_low_kw) / 2, float(on_kw), float(off_kw))


def mean_powers_kw(trace: Trace, threshold_kw: float, weights: Floats) -> tuple[float, float]:
    """Return the weighted means above and under the threshold. The trace must have both."""
    is_on = trace.load_kw > threshold_kw
    # A mean that holds a switch is of neither state, so those beside one are left out if there are others.
    is_pure = ~trace.is_mean | ((is_on == np.roll(is_on, 1)) & (is_on == np.roll(is_on, -1)))
    chosen = (state & is_pure if (state & is_pure).any() else state for state in (is_on, ~is_on))
    on_kw, off_kw = (np.average(trace.load_kw[each].clip(min=0), weights=weights[each]) for each in chosen)
    return float(on_kw), float(off_kw)


def _best_split(ordered: Floats, weights: Floats) -> int:
    """Return how many values lie under the cut that leaves most variance between its two sides."""
    below = np.cumsum(weights)[:-1] / weights.sum()
    moment = np.cumsum(weights * (ordered - np.average(ordered, weights=weights)))[:-1]
    return int(np.argmax(moment**2 / (below * (1 - below)))) + 1
