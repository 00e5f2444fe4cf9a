"""Buildings whose errors are independent, so that there is something to pool."""

import zlib

import numpy as np

from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.schedules.replay import replay
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, NOW, make_building, office_load


def send_noisy(building, start, end, *, scale=1.0, noise=0.1, notify=False):
    """A moment's value is the same in every call, and differs between buildings."""
    load = office_load(start, end, timezone=building.timezone, scale=scale)
    draws = np.random.default_rng(zlib.crc32(building.site.encode())).normal(1, noise, 10_007)
    kw = load.values * draws[load.start_minutes % 10_007]
    channels = {Meter.Kind.TOTAL: IntervalSeries(load.start_minutes, load.minutes, kw)}
    return store_readings(building, channels, now=end, notify=notify)


def replayed(changes, now, days=1):
    assert [error for _, error in replay(changes, days, now) if error] == []
    return [change.building for change in changes]


def pooled_buildings(sites=("north", "south", "east"), *, now=NOW, replay_days=1, noise=0.1):
    changes = [send_noisy(make_building(site), now - 60 * DAY, now, noise=noise) for site in sites]
    return replayed(changes, now, replay_days)
