"""What goes wrong in the demo. It changes only the readings: the product has to notice by itself.

Buildings take turns, since a forecast soon learns a lasting loss of load and the shortfall then ends.
Turns overlap by enough for the next alert to open before the last one resolves.
"""

from datetime import datetime, timedelta

from buildings.demo.sites import POORLY_CONNECTED, ROUND_THE_CLOCK, Site
from forecasting.series.grid import Flags, Grid, from_minute, to_minute

_BREAKDOWN_TURN_MINUTES, _BREAKDOWN_MINUTES = 8 * 60, 9 * 60
_STILL_ALERTED = timedelta(hours=3)  # After a breakdown ends.
_PAST_BREAKDOWN_EVERY = 13  # Turns.
_SILENCE_TURN_MINUTES, _SILENCE_MINUTES = 10 * 60, 13 * 60


def broken_down(site: Site, grid: Grid, now: datetime) -> Flags:
    """Return the intervals in which the site's plant is off.

    Of the turns that passed while the demo was not running, few count, or they would be learnt as normal.
    """
    periods = []
    if site in ROUND_THE_CLOCK:
        first_turn = (to_minute(grid.start) - _BREAKDOWN_MINUTES) // _BREAKDOWN_TURN_MINUTES
        for turn in range(first_turn, to_minute(grid.end) // _BREAKDOWN_TURN_MINUTES + 1):
            start = from_minute(turn * _BREAKDOWN_TURN_MINUTES)
            end = start + timedelta(minutes=_BREAKDOWN_MINUTES)
            counts = end + _STILL_ALERTED > now or turn % _PAST_BREAKDOWN_EVERY == 0
            if counts and ROUND_THE_CLOCK[turn % len(ROUND_THE_CLOCK)] == site:
                periods.append((start, end))
    return grid.touched_by(periods)


def reported_until(site: Site, now: datetime) -> datetime:
    """Return how far the site's readings have arrived. A logger that reconnects sends what it held back."""
    latest_turn = to_minute(now) // _SILENCE_TURN_MINUTES
    for turn in (latest_turn - 1, latest_turn):
        start_minute = turn * _SILENCE_TURN_MINUTES
        lasts = to_minute(now) < start_minute + _SILENCE_MINUTES
        if lasts and POORLY_CONNECTED[turn % len(POORLY_CONNECTED)] == site:
            return from_minute(start_minute)
    return now
