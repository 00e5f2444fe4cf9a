"""Simulated appliances, read by the minute."""

import numpy as np

from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.synthetic import at


def by_minute(days, kw):
    grid = Grid.spanning(at(0), at(days), 1)
    return IntervalSeries.on_grid(grid, np.resize(np.asarray(kw, float), grid.count))


def fridge(days):
    """Return 0.1 kW for about 25 minutes, then none for about 45: the clock says nothing of its state."""
    spells = np.random.default_rng(0).normal([25, 45], 1, (days * 24, 2)).round().astype(int).ravel()
    return by_minute(days, np.repeat(np.resize([0.1, 0], len(spells)), spells))


def lights(days):
    """Return 2 kW from 08:00 to 18:00."""
    return by_minute(days, np.repeat([0, 2, 0], [8 * 60, 10 * 60, 6 * 60]))


class Store(dict):
    put = dict.__setitem__
