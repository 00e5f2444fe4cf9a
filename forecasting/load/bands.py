"""p10 and p90 from the errors that were really made, at the same lead, on the days before."""

import numpy as np

from forecasting.series.averages import fading_means, or_else, ratio, row_means
from forecasting.series.grid import Flags, Floats

ERROR_DAYS = 56
TAIL = 0.1
SIZE_ALPHA = 0.25
STEADY_SHARE = 0.4  # How much of the expected error size is the whole period's rather than the last days'.
UNLIKE_DAY_WEIGHT = 0.15
MIN_ERROR_DAYS = 3
FEW_ERROR_DAYS = 28
STRETCH_HALF_LIFE_DAYS = 12
LEVEL_PER_UNSEEN_DAY = 0.003
UNTESTED_STRETCH, UNTESTED_HALF_LIFE_DAYS = 1.3, 5
OWN_SHARE = 0.15
_SIDES = np.array([[-1.0], [1.0]])


def band_offsets_kw(errors_kw: Floats, like_days: Flags, slots_per_hour: int) -> tuple[Floats, Floats]:
    """Return what to add to a forecast for its p10 and its p90; NaN where too few errors are known.

    errors_kw: actual less forecast, one row a day up to the day before the forecast one, and one column
        for each consecutive slot. Rows that the origin does not know yet are NaN.
    like_days: which rows are working days if the forecast one is, or days off if it is one.
    """
    daily_kw = row_means(np.abs(errors_kw))
    known_days = np.flatnonzero(~np.isnan(daily_kw))
    if len(known_days) < MIN_ERROR_DAYS:
        return np.full(errors_kw.shape[1], np.nan), np.full(errors_kw.shape[1], np.nan)
    sizes_kw = _expected_sizes_kw(daily_kw, unseen_days=len(daily_kw) - 1 - int(known_days[-1]))
    weights = np.where(like_days, 1.0, UNLIKE_DAY_WEIGHT)
    low, high = _pooled_tails(errors_kw / sizes_kw[:-1, None], weights, slots_per_hour)
    # A few days have rarely shown all that a building does.
    size_kw = sizes_kw[-1] * max(1.0, FEW_ERROR_DAYS / len(known_days)) ** 0.25
    return np.minimum(low, 0) * size_kw, np.maximum(high, 0) * size_kw


def guided_offsets_kw(errors_kw: Floats, spreads_kw: Floats, own_offsets_kw: Floats) -> Floats:
    """Return two rows of offsets: a band that came from elsewhere, stretched until it would have held.

    spreads_kw: how far that band reached down and up, on the days of the errors and last on the forecast one.
    own_offsets_kw: what `band_offsets_kw` makes of the errors. It has a small say, and serves where there is no band.
    """
    beyond = ratio(_SIDES[:, None] * errors_kw, spreads_kw[:, :-1])
    known = ~np.isnan(beyond[0] + beyond[1])
    days, _ = np.nonzero(known)
    stretch, known_days = np.zeros((2, 1)), int(known.any(axis=1).sum())
    if known_days:
        unseen_days = len(errors_kw) - 1 - int(days[-1])
        # The further ahead, the more a building can change before its errors show it.
        level = 1 - TAIL + LEVEL_PER_UNSEEN_DAY * min(unseen_days, 7)
        weights = 0.5 ** (-days / STRETCH_HALF_LIFE_DAYS)
        for side, values in enumerate(beyond[:, known]):
            order = np.argsort(values)
            reached = np.cumsum(weights[order])
            stretch[side] = max(values[order[np.searchsorted(reached, level * reached[-1])]], 0)
    stretch += (UNTESTED_STRETCH - stretch) * 0.5 ** (known_days / UNTESTED_HALF_LIFE_DAYS)
    guided_kw = or_else(_SIDES * stretch * spreads_kw[:, -1], own_offsets_kw)
    return guided_kw + OWN_SHARE * or_else(own_offsets_kw - guided_kw, 0)


def rescaled_kw(errors_kw: Floats, spreads_kw: Floats) -> Floats:
    """Return past errors brought towards the forecast day's conditions. All the way would overshoot."""
    widths_kw = spreads_kw.sum(axis=0)
    return errors_kw * np.sqrt(or_else(ratio(widths_kw[-1], widths_kw[:-1]), 1.0))


def _expected_sizes_kw(daily_kw: Floats, unseen_days: int) -> Floats:
    """Return the error size that each day's origin would have expected, and last the forecast day's."""
    steady_kw = float(row_means(daily_kw))
    running_kw = np.append(np.full(unseen_days, np.nan), fading_means(daily_kw, SIZE_ALPHA))
    sizes_kw = STEADY_SHARE * steady_kw + (1 - STEADY_SHARE) * or_else(running_kw, steady_kw)
    return np.maximum(sizes_kw[: len(daily_kw) + 1], 1e-12)


def _pooled_tails(errors: Floats, day_weights: Floats, slots_per_hour: int) -> tuple[Floats, Floats]:
    """Return each column's weighted tail quantiles, pooled with the columns an hour to either side."""
    slots = errors.shape[1]
    padded = np.full((slots + 2 * slots_per_hour, len(errors)), np.nan)
    padded[slots_per_hour:-slots_per_hour] = errors.T
    shifts = range(0, 2 * slots_per_hour + 1, max(slots_per_hour // 2, 1))
    pooled = np.concatenate([padded[shift : shift + slots] for shift in shifts], axis=1)
    order, columns = np.argsort(pooled, axis=1), np.arange(slots)
    ordered = pooled[columns[:, None], order]
    reached = np.cumsum(day_weights[order % len(errors)] * ~np.isnan(ordered), axis=1)
    # Neighbouring slots err together, so days are the sample. A new one falls outside a sample's own
    # quantiles more often than they say, and the more so the smaller the sample.
    sample_days = max(float(day_weights[~np.isnan(errors).all(axis=1)].sum()), 1.0)
    tail = max(TAIL - 0.3 / sample_days, 0.01)
    low, high = (
        ordered[columns, (reached < level * reached[:, -1:]).sum(axis=1)] for level in (tail, 1 - tail)
    )
    return low, high
