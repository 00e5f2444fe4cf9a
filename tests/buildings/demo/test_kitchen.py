from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from buildings.appliances.following import follow_readings
from buildings.appliances.pauses import plan_pauses
from buildings.appliances.triggers import Cause
from buildings.demo import feed, kitchen
from buildings.demo.sites import KITCHEN
from buildings.metering import blocks
from buildings.portfolio.models import Appliance
from forecasting.series.grid import Grid
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW


def send(now):
    return feed.deliver(feed.deliveries_due(now)[0], now, notify=False).building


@pytest.fixture
def building(db, monkeypatch):
    monkeypatch.setattr(feed, "ESTABLISHED", [KITCHEN])
    monkeypatch.setattr(feed, "HISTORY", 2 * DAY)
    monkeypatch.setattr(kitchen, "METERED_FOR", 2 * DAY)
    return send(NOW)


def stored_kw(meter, grid):
    return blocks.read(meter, grid.start, grid.end).mean_over(grid)


def test_a_minute_reads_the_same_alone_or_in_a_batch_across_a_clock_change(db):
    grid = Grid(datetime(2026, 10, 24, 20, tzinfo=UTC), 1, 1500)
    together = kitchen.appliances_kw(grid)

    for position in range(0, grid.count, 97):
        alone = kitchen.appliances_kw(Grid(grid.start_of(position), 1, 1))
        assert {name: kw[0] for name, kw in alone.items()} == {
            name: kw[position] for name, kw in together.items()
        }


def test_its_appliances_are_of_every_class_keep_up_by_the_minute_and_leave_a_base_load(building):
    later = NOW + timedelta(minutes=1)
    send(later)
    appliances, grid = building.appliances.all(), Grid(NOW - DAY, 5, 288)

    assert {each.flexibility for each in appliances} == set(Appliance.Flexibility)
    assert {(each.meter.minutes, each.meter.readings_end) for each in appliances} == {(1, later)}
    base_kw = stored_kw(building.meters.get(kind="total"), grid) - sum(
        stored_kw(each.meter, grid) for each in appliances
    )
    assert 1.5 < base_kw.min() < base_kw.max() < 9
    assert np.abs(np.diff(base_kw)).max() < 1  # No appliance's switching is left in it.


def test_it_follows_its_plan_and_catches_up_afterwards(building):
    follow_readings(building, Cause.READINGS, NOW, notify=False)
    start, total = NOW - 8 * HOUR, building.meters.get(kind="total")
    grid = Grid(start, 60, 6)
    usual_kw, call = (
        stored_kw(total, grid),
        make_event([building], start, now=NOW, hours=1, target_kw=3).calls.get(),
    )
    plan_pauses(call, start - HOUR)

    feed.send_again(building, start, grid.end, NOW)

    cut_kw = usual_kw - stored_kw(total, grid)
    assert cut_kw[0] > 0.5
    assert cut_kw[1] < 0
    paused = call.pause_plan.pauses.filter(depth=1).first()
    assert not stored_kw(paused.appliance.meter, Grid.spanning(paused.start, paused.end, 1)).any()
