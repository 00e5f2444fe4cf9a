"""A made-up office whose true shape is known."""

from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np

from forecasting.load.history import History
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid, local_time
from forecasting.series.intervals import IntervalSeries

ZONE = "Europe/London"
FIRST_DAY = date(2024, 1, 1)  # A Monday.


def at(day, hour=0, minute=0, zone=ZONE):
    """Return a local time on the day of this number."""
    return local_time(FIRST_DAY + timedelta(days=day), time(hour, minute), zone)


def office(days, minutes=60, zone=ZONE, noise_kw=2.0, seed=0):
    """Return 50 kW, and 100 kW from 08:00 to 18:00 on weekdays, with noise and a slow drift of its size."""
    grid = Grid.spanning(at(0, zone=zone), at(days, zone=zone), minutes)
    local = grid.index.tz_convert(zone)
    working = (local.day_of_week < 5) & (local.hour >= 8) & (local.hour < 18)
    random = np.random.default_rng(seed)
    drift = np.sin(np.arange(grid.count) * minutes / 2500)
    return IntervalSeries.on_grid(
        grid, 50 + 50 * working + noise_kw * (drift + random.normal(size=grid.count))
    )


def wandering_office(days, seed):
    """Return an office whose load strays from its shape for a day or two at a time."""
    load_kw = office(days, noise_kw=1.0, seed=seed)
    steps_kw = np.random.default_rng(1000 + seed).normal(0, 1, len(load_kw))
    stray_kw = np.convolve(steps_kw, 0.98 ** np.arange(300))[: len(load_kw)]
    return replace(load_kw, values=load_kw.values + stray_kw)


def changed(series, start, end, change):
    """Return the series with a number, or a function of the values, in a period. NaN leaves a gap."""
    inside = (series.index >= start) & (series.index < end)
    values = series.values.copy()
    values[inside] = change(values[inside]) if callable(change) else change
    return IntervalSeries.of(series.start_minutes, series.minutes, values)


def history_of(load_kw, zone=ZONE, **others):
    return History(load_kw, Calendar(zone), **others)


def cut(history, moment):
    return replace(history, load_kw=history.load_kw.ended_by(moment), temp_c=history.temp_c.ended_by(moment))
