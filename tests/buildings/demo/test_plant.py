from datetime import timedelta

import numpy as np
import pytest

from buildings.demo import feed
from buildings.demo.fittings import USUAL, ZONE_SET_POINT
from buildings.metering.plant import history_of
from forecasting.series.grid import Grid
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW

START = NOW - DAY + 4 * HOUR
GRID = Grid(START, 15, 16)


@pytest.fixture
def quillgate(db, monkeypatch):
    monkeypatch.setattr(
        feed, "ESTABLISHED", [each for each in feed.ESTABLISHED if each.site == "quillgate-house"]
    )
    return feed.deliver(feed.deliveries_due(NOW)[0], NOW, notify=False).building


def test_it_follows_recommendations_and_pays_back_the_heat_that_it_stored(quillgate):
    usual, call = history_of(quillgate, GRID, now=NOW), make_event([quillgate], START, now=NOW).calls.get()
    points = [
        {"id": each.pk, "value": USUAL[each.column] + 3 * (each.column == ZONE_SET_POINT)}
        for each in quillgate.controls.all()
    ]
    quillgate.recommendations.create(
        call=call, start=START, end=START + 2 * HOUR, made_at=START, set_points=points
    )

    feed.send_again(quillgate, START, GRID.end, NOW)
    moved = history_of(quillgate, GRID, now=NOW)
    shed_kw, warming_c = usual.kw - moved.kw, (moved.zones_c - usual.zones_c)[:, 0]

    assert moved.controls[:, 0].tolist() == [25.5] * 8 + [22.5] * 8
    assert shed_kw[0] > shed_kw[7] > 30
    assert shed_kw[8] < shed_kw[15] < 0
    assert 0 < warming_c[0] < 1 < 2 < warming_c[7]


def test_a_test_day_reads_the_same_when_part_of_it_is_sent_again(quillgate):
    noon = quillgate.trial_days.first().exclusion.start + 12 * HOUR
    grid = Grid(noon, 15, 8)
    first = history_of(quillgate, grid, now=NOW)

    feed.send_again(quillgate, noon, noon + timedelta(minutes=90), NOW)
    again = history_of(quillgate, grid, now=NOW)

    assert (first.controls != list(USUAL.values())).any(axis=0).all()
    np.testing.assert_array_equal(first.kw, again.kw)
    np.testing.assert_array_equal(first.zones_c, again.zones_c)
