"""What one appliance can give to a call that begins in each interval."""

from dataclasses import dataclass

import numpy as np

from forecasting.appliances.flexibility.limits import Limits
from forecasting.series.grid import Floats, Grid


@dataclass(frozen=True, eq=False)
class Offer:
    """For each interval. With a load of 1 kW, the figures are shares of the load."""

    kw: Floats  # The mean cut over the whole call, less what comes back before the call ends.
    cut_kw: Floats  # While it is paused or turned down,
    minutes: Floats  # which is for this long.
    rebound_kwh: Floats  # All that comes back.


def offer_of(limits: Limits, load_kw: Floats, grid: Grid, timezone: str, call_minutes: int) -> Offer:
    """Count one move for each call: whichever gives more. An unknown load gives NaN, if it has a move at all."""
    if not limits.moves:
        return Offer(*np.zeros((4, grid.count)))
    room_minutes = limits.room_minutes(grid, timezone)
    share, depth, minutes = np.zeros((3, grid.count))
    for move in limits.moves:
        lasts = np.minimum(room_minutes, min(move.longest_minutes, call_minutes))
        kept = 1 - limits.rebound_share * _back_within(call_minutes - lasts, limits.recovery_minutes)
        gives = move.depth * lasts / call_minutes * kept
        better = gives > share
        share[better], depth[better], minutes[better] = gives[better], move.depth, lasts[better]
    load_kw = np.maximum(load_kw, 0)
    cut_kw = depth * load_kw
    return Offer(share * load_kw, cut_kw, minutes, limits.rebound_share * cut_kw * minutes / 60)


def shares_of(limits: Limits, grid: Grid, timezone: str, call_minutes: int) -> Floats:
    """Return the share of its load that counts as availability."""
    return offer_of(limits, np.ones(grid.count), grid, timezone, call_minutes).kw


def _back_within(spare_minutes: Floats, recovery_minutes: int) -> Floats:
    """Return the part of a rebound that falls inside the call, on average over the turns that it may be given."""
    partly = spare_minutes / (2 * recovery_minutes)
    wholly = 1 - recovery_minutes / (2 * np.maximum(spare_minutes, 1))
    return np.where(spare_minutes <= recovery_minutes, partly, wholly)
