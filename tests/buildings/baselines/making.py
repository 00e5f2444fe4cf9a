"""A metered building with an event on the day before NOW."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from buildings.baselines.computing import make_baseline
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from forecasting.baselines.methods import METHODS
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, HOUR, NOW, make_building, office_load

START = datetime(2025, 6, 10, 13, tzinfo=UTC)  # A Tuesday, 14:00 in London.
EVENT = START, START + 2 * HOUR
_SMALL = {"trees": 3, "ranking_trees": 3, "folds": 2, "max_lag_hours": 1, "validation_days": 1}
QUICK_METHODS = {
    name: replace(method, **{field: value for field, value in _SMALL.items() if hasattr(method, field)})
    for name, method in METHODS.items()
}


def metered_building(site="office", days=30, **load):
    building = make_building(site)
    store_readings(
        building, {Meter.Kind.TOTAL: office_load(NOW - days * DAY, NOW, **load)}, now=NOW, notify=False
    )
    return building


def overwrite(building, start, end, values, kind=Meter.Kind.TOTAL):
    grid = Grid.spanning(start, end, 60)
    readings = IntervalSeries.on_grid(grid, np.broadcast_to(values, grid.count))
    store_readings(building, {kind: readings}, now=NOW, notify=False)


def add_temperature(building, days=30):
    hours = np.arange(days * 24)
    overwrite(
        building,
        NOW - days * DAY,
        NOW,
        15 + 5 * np.sin(hours * np.pi / 12) + hours % 7,
        Meter.Kind.TEMPERATURE,
    )


def baseline(building, name, now=NOW, period=EVENT, **options):
    return make_baseline([building], period, name, QUICK_METHODS[name], now=now, **options)
