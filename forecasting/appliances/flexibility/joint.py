"""What appliances can give together. Each one's p10 is often 0, while their sum seldom is."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from forecasting.load.bands import ERROR_DAYS, TAIL
from forecasting.series.averages import carried_forward, or_else, ratio, shifted
from forecasting.series.grid import MINUTES_PER_DAY, Floats

FILL_REACH = timedelta(days=3)  # What `summed_load_kw` looks back on.
_IDLE_DAYS_SHARE, _IDLE_LOAD_SHARE = 0.6, 0.5
MIN_JOINT_DAYS = 7
MIN_KNOWN_SHARE = 0.5  # By expected kW, for a past day or a present interval to count.


@dataclass(frozen=True, eq=False)
class Contribution:
    """One appliance's availability in each interval."""

    band_kw: Floats  # Three rows: the p10, the expected and the p90.
    errors_kw: Floats  # A row for each of the ERROR_DAYS.


def joint_outcomes_kw(contributions: Sequence[Contribution], count: int) -> Floats:
    """Return as rows the sum's p10, its expected, its p90, and the sum had each past day's errors come again.

    An appliance whose error on a day is unknown counts with its own p10. With too few days, the bands are added up.
    """
    band_kw, known_kw = np.zeros((3, count)), np.zeros((ERROR_DAYS, count))
    scenarios_kw, is_known = np.zeros((ERROR_DAYS, count)), np.zeros((ERROR_DAYS, count), dtype=bool)
    for each in contributions:
        low_kw, expected_kw, high_kw = np.nan_to_num(each.band_kw)
        own_kw = _scenarios_kw(each)
        band_kw += [low_kw, expected_kw, np.maximum(high_kw, expected_kw)]
        scenarios_kw += or_else(own_kw, low_kw)
        known_kw += ~np.isnan(own_kw) * expected_kw
        is_known |= ~np.isnan(own_kw)
    scenarios_kw[~is_known | (known_kw < MIN_KNOWN_SHARE * band_kw[1])] = np.nan
    low_kw, high_kw = _tails_kw(scenarios_kw)
    band_kw[0] = np.minimum(or_else(low_kw, band_kw[0]), band_kw[1])
    band_kw[2] = np.maximum(or_else(high_kw, band_kw[2]), band_kw[1])
    return np.vstack([band_kw, scenarios_kw])


def metered_sum_kw(metered_kw: Floats, usual_kw: Floats) -> Floats:
    """Add up rows of appliances. One that has not reported counts as usual, while those that have hold half."""
    reported = ~np.isnan(metered_kw)
    known_share = or_else(ratio((reported * usual_kw).sum(axis=0), usual_kw.sum(axis=0)), 1.0)
    sum_kw = np.where(reported, np.maximum(metered_kw, 0), usual_kw).sum(axis=0)
    return np.where(known_share >= MIN_KNOWN_SHARE, sum_kw, np.nan)


def summed_load_kw(metered_kw: Floats, minutes: int) -> Floats:
    """Add up rows of appliances. A gap takes the appliance's mean over the day before it, for up to two days."""
    steps, reported = MINUTES_PER_DAY // minutes, ~np.isnan(metered_kw)

    def over_a_day(values: Floats) -> Floats:
        running = np.cumsum(values.T, axis=0)
        return running - np.nan_to_num(shifted(running, steps))

    means_kw = ratio(over_a_day(np.maximum(np.nan_to_num(metered_kw), 0)), over_a_day(reported.astype(float)))
    usual_kw = np.nan_to_num(carried_forward(np.where(reported.T, means_kw, np.nan), 2 * steps).T)
    # Rounding makes the figure the same wherever the running sums began.
    return np.where(reported.any(axis=0), metered_sum_kw(metered_kw, usual_kw).round(6), np.nan)


def _scenarios_kw(each: Contribution) -> Floats:
    """Where it is mostly idle, a day below its forecast was an idle one, however low that day's forecast was."""
    (low_kw, expected_kw, _), below = each.band_kw, each.errors_kw < 0
    mostly_below = below.sum(axis=0) > _IDLE_DAYS_SHARE * (~np.isnan(each.errors_kw)).sum(axis=0)
    was_idle = below & mostly_below & (low_kw <= _IDLE_LOAD_SHARE * expected_kw)
    return np.where(was_idle, 0, np.maximum(expected_kw + each.errors_kw, 0))


def _tails_kw(scenarios_kw: Floats) -> Floats:
    """A new day falls below the k-th lowest of n days k times in n + 1, so that sets the rank."""
    days = (~np.isnan(scenarios_kw)).sum(axis=0)
    ordered, columns = np.sort(scenarios_kw, axis=0), np.arange(len(days))
    rank = np.maximum(np.floor(TAIL * (days + 1)).astype(int) - 1, 0)
    tails_kw = np.array([ordered[rank, columns], ordered[np.maximum(days - 1 - rank, 0), columns]])
    return np.where(days >= MIN_JOINT_DAYS, tails_kw, np.nan)
