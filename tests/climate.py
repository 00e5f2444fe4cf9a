"""Simulated weather, and an office whose heating and cooling are known."""

import numpy as np

from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries

_FRONTS_C = np.random.default_rng(3).normal(0, 4.5, 5003)  # A new one each day, so yesterday is a poor guide.
_NOISE = np.random.default_rng(4).normal(size=100_003)


def temperature_c(minutes, latitude=52.0):
    """A moment's value is the same in every call. Further north is colder."""
    days = np.asarray(minutes) / 1440
    fronts_c = np.interp(days, np.arange(5003), _FRONTS_C, period=5003)
    season_c, daily_c = -8 * np.cos(2 * np.pi * (days - 20) / 365.25), -3 * np.cos(2 * np.pi * (days - 0.12))
    return 13 + (52 - latitude) + season_c + daily_c + fronts_c


def weather(start, end, minutes=60):
    grid = Grid.spanning(start, end, minutes)
    return IntervalSeries.on_grid(grid, temperature_c(grid.start_minutes + minutes / 2))


def office(start, end, minutes=60, *, heating=0.0, cooling=6.0, noise_kw=2.0):
    """Return total load and its heating and cooling part: kW per °C below 10 and above 16, halved out of hours."""
    temp_c, grid = weather(start, end, minutes), Grid.spanning(start, end, minutes)
    local = grid.index.tz_convert("Europe/London")
    working = (local.day_of_week < 5) & (local.hour >= 8) & (local.hour < 18)
    felt_c = temperature_c(temp_c.start_minutes - 60)
    plant_kw = (
        (heating * np.maximum(10 - felt_c, 0) + cooling * np.maximum(felt_c - 16, 0)) * (1 + working) / 2
    )
    total_kw = 100 + 100 * working + plant_kw + noise_kw * _NOISE[grid.start_minutes % 100_003]
    return IntervalSeries.on_grid(grid, total_kw), IntervalSeries.on_grid(grid, plant_kw)
