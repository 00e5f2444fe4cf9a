"""A simulated kitchen, made through the product's own services."""

import numpy as np

from buildings.appliances.service import save_appliance
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.portfolio.appliance_types import defaults_of
from buildings.portfolio.models import Appliance, Building
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, NOW, run_jobs
from tests.snapshots import built_once


def cycling(start, end, on_kw=3.0):
    """On for 10 minutes in each 30. A moment's value is the same in every call."""
    grid = Grid.spanning(start, end, 5)
    noise = np.random.default_rng(5).normal(1, 0.02, 10_007)[grid.start_minutes % 10_007]
    return IntervalSeries.on_grid(grid, on_kw * noise * (grid.start_minutes % 30 < 10))


def plug_in(appliance, readings, now=NOW, source=""):
    channels = {Meter.Kind.APPLIANCE: readings}
    return store_readings(appliance.building, channels, now=now, appliance=appliance, source=source)


def add(building, name, kind="fridge", readings=None, now=NOW, **limits):
    appliance = Appliance(building=building, name=name, type=kind, **defaults_of(kind) | limits)
    appliance.full_clean()
    save_appliance(appliance, now=now)
    if readings:
        plug_in(appliance, readings, now)
    return appliance


def empty_building():
    return Building.objects.create(site="kitchen", name="Kitchen", timezone="Europe/London")


@built_once
def make_kitchen():
    """Only plugs: three fridges that average 1 kW and give a third of it, and an oven."""
    building = empty_building()
    for name in ("Fish", "Meat", "Wine"):
        add(building, name, readings=cycling(NOW - 2 * DAY, NOW), rebound_pct=0, flexibility="shiftable")
    add(building, "Oven", "oven", cycling(NOW - DAY, NOW, 6))
    run_jobs(NOW)
    return building
