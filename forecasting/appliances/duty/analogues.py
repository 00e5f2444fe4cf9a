"""The share of time ON, from what followed earlier moments that were like this one."""

import numpy as np

from forecasting.appliances.duty.spells import Spells, touched
from forecasting.series.grid import MINUTES_PER_DAY, Floats
from forecasting.series.runs import Spans

_AGE_WIDTH = 0.25  # Of the logarithm of the time in the state, to which a minute is added.
_BEFORE_WIDTH = 0.5  # The same, of the spell before.
_CLOCK_WIDTH_MINUTES = 90
_UNLIKE = 0.05  # What a moment still counts for at another time of day, or after another kind of spell.
_PRIOR_MOMENTS = 0.5  # The weight of the mean duty, which is all there is if no moment was alike.


def on_shares(spells: Spells, excluded: Spans, duty: float, count: int) -> Floats:
    """Return the share of each minute after the last spell's end."""
    end = spells.end_seconds[-1]
    edges = end - 60 * np.arange((end - spells.start_seconds[0]) // 60, -1, -1)
    if len(edges) <= count:
        return np.full(count, duty)
    shares = spells.on_seconds(edges) / 60
    of_edge = (np.searchsorted(spells.start_seconds, edges) - 1).clip(min=0)
    is_seen = edges <= spells.end_seconds[of_edge]
    is_known = is_seen[:-1] & is_seen[1:] & ~touched(excluded, edges[:-1], edges[1:])
    ages = np.log(edges - spells.start_seconds[of_edge] + 60)
    befores = np.log(np.append(0, spells.seconds[:-1]) + 60)[of_edge]
    apart_minutes = ((edges - end) / 60 + MINUTES_PER_DAY / 2) % MINUTES_PER_DAY - MINUTES_PER_DAY / 2
    weights = (
        (spells.is_on[of_edge] == spells.is_on[-1])
        * _likeness(ages - ages[-1], _AGE_WIDTH)
        * (_UNLIKE + _likeness(befores - befores[-1], _BEFORE_WIDTH))
        * (_UNLIKE + _likeness(apart_minutes, _CLOCK_WIDTH_MINUTES))
    )[:-1] * is_known
    ahead = np.zeros(count - 1)
    followed, seen = (np.correlate(np.append(each, ahead), weights) for each in (shares * is_known, is_known))
    return np.asarray((followed + _PRIOR_MOMENTS * duty) / (seen + _PRIOR_MOMENTS)).clip(0, 1)


def _likeness(distances: Floats, width: float) -> Floats:
    return np.exp(-0.5 * (distances / width) ** 2)
