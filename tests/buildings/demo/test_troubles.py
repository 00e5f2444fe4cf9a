from datetime import datetime, timedelta

import pytest

from buildings.alerts.models import Alert
from buildings.demo import feed
from buildings.demo.setup import bring_up_to_date
from buildings.demo.sites import ESTABLISHED, POORLY_CONNECTED, ROUND_THE_CLOCK
from buildings.demo.troubles import broken_down, reported_until
from buildings.jobs.queue import start_minute
from buildings.portfolio.models import Building, Resource
from forecasting.series.grid import Grid
from tests.factories import DAY, HOUR, NOW, run_jobs

TROUBLES = {Alert.Kind.SHORTFALL, Alert.Kind.SILENT, Alert.Kind.FALLBACK}


def open_alerts():
    return Alert.objects.unresolved().exclude(building=None)


def open_kinds():
    return set(open_alerts().values_list("kind", flat=True))


@pytest.fixture
def troubled_sites_only(monkeypatch):
    monkeypatch.setattr(feed, "ESTABLISHED", (*ROUND_THE_CLOCK, *POORLY_CONNECTED))


def test_at_every_moment_of_a_full_round_there_is_cause_for_both_alerts():
    for now in (NOW + step * timedelta(minutes=25) for step in range(300)):
        recent = Grid(now.replace(minute=0) - 5 * HOUR, 60, 5)
        assert any(broken_down(site, recent, now).sum() >= 3 for site in ROUND_THE_CLOCK), now
        assert any(now - reported_until(site, now) > 2.5 * HOUR for site in POORLY_CONNECTED), now


def test_the_portfolio_is_varied_valid_and_mostly_quiet(db):
    bring_up_to_date(NOW, print)

    for row in (*Building.objects.all(), *Resource.objects.all()):
        row.full_clean()
    assert Building.objects.filter(simulated=True).count() == len(ESTABLISHED) + 1
    assert set(Resource.objects.values_list("kind", flat=True)) == set(Resource.Kind)
    assert open_kinds() >= TROUBLES
    assert open_alerts().count() <= 5
    assert Alert.objects.count() < 25


@pytest.mark.parametrize(
    "moment",
    [
        pytest.param("2026-03-29T02:59Z", id="the night that the clocks go forward"),
        pytest.param("2026-10-25T01:30Z", id="the repeated hour"),
        pytest.param("2026-12-25T19:00Z", id="a holiday evening"),
    ],
)
def test_all_three_troubles_are_found_whenever_the_demo_starts(db, troubled_sites_only, moment):
    bring_up_to_date(datetime.fromisoformat(moment), print)

    assert open_kinds() >= TROUBLES


def test_troubles_move_on_as_it_runs_and_are_there_again_weeks_later(db, troubled_sites_only):
    bring_up_to_date(NOW, print)
    first = list(open_alerts().exclude(kind=Alert.Kind.FALLBACK))

    for now in (NOW + hours * HOUR for hours in (5, 10, 15)):
        for delivery in feed.deliveries_due(now):
            feed.deliver(delivery, now)
        start_minute(now)
        run_jobs(now)
        assert open_kinds() >= TROUBLES
    assert not set(first) & set(open_alerts())

    bring_up_to_date(NOW + 40 * DAY, print)
    assert open_kinds() >= TROUBLES
