"""A small building with controls and zones."""

from buildings.metering.plant import history_of
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.factories import HOUR, NOW, make_building

START = NOW - 3 * HOUR  # 06:00 in London.


def with_plant(site="office"):
    building = make_building(site)
    building.controls.create(name="Chilled water", column="chw_c", unit="°C", low=6, high=12, largest_step=1)
    building.controls.create(name="Lights", column="light", low=0.5, high=1)
    building.zones.create(name="Lobby", column="lobby_c", low_c=20, high_c=26)
    return building


def series(values, minutes=30, start=START):
    return IntervalSeries.on_grid(Grid(start, minutes, len(values)), values)


def history(building, count=4, minutes=30, now=NOW):
    return history_of(building, Grid(START, minutes, count), now=now)
