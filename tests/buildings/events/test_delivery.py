import numpy as np
import pytest

from buildings.alerts.models import Alert
from buildings.events.alerts import alert_on_events
from buildings.events.calls import answer, send_calls
from buildings.events.delivery import delivery_of, total_of
from buildings.schedules.deviations import alert_on_portfolio
from buildings.schedules.triggers import request_plan
from tests.buildings.events.portfolio import START, called_event, make_offices, meter, new_event
from tests.factories import DAY, HOUR, NOW, run_jobs

pytestmark = pytest.mark.django_db


def open_alerts(now):
    alert_on_events(now)
    return set(Alert.objects.unresolved().values_list("kind", "building__site"))


def test_under_delivery_is_told_after_one_reading_and_ends_when_mended():
    good, late = make_offices(2)
    event, now = called_event(), START + HOUR / 4
    meter(good, now, [(START, event.end, 50)])
    assert open_alerts(now) == set()  # Late data is no shortfall.

    meter(late, now)
    assert open_alerts(now) == {("under_delivery", "office-b"), ("under_delivery", None)}
    alert = Alert.objects.get(building=None)
    assert (alert.started_at, alert.deviation_kw) == (START, pytest.approx(-30, abs=12))
    assert "1 h 45 min to go" in alert.summary
    assert "Office-B" in alert.likely_cause

    for office in (good, late):
        meter(office, START + HOUR, [(START, event.end, 50)])
    assert open_alerts(START + HOUR) == set()
    parts = [delivery_of(event, call) for call in event.calls.all()]
    assert [part.mean_kw for part in parts] == pytest.approx([50, 37.5], abs=4)
    assert total_of(event, parts, 80).recent_kw == pytest.approx(100, abs=12)


def test_a_reading_that_lies_partly_outside_the_event_is_not_judged():
    (office,) = make_offices(1, minutes=60)
    event = called_event(START + HOUR / 2, target_kw=40)

    meter(office, START + HOUR, [(START, event.end, 20)])
    assert open_alerts(START + HOUR) == set()
    meter(office, START + 2 * HOUR)
    assert ("under_delivery", "office-a") in open_alerts(START + 2 * HOUR)
    assert open_alerts(event.end) == set()


def test_an_event_that_lacks_calls_or_buildings_raises_an_alert():
    (office,) = make_offices(1)
    new_event(START + 2 * DAY)
    assert open_alerts(NOW) == set()

    event = new_event(target_kw=40)
    assert open_alerts(NOW) == {("uncovered", None)}
    send_calls(event, by=None, now=NOW)
    assert open_alerts(NOW + HOUR) == set()
    answer(event.calls.get(building=office), accepts=False, by=None, now=NOW + HOUR)
    assert open_alerts(NOW + 2 * HOUR) == {("uncovered", None)}
    assert "give 0.0 kW of 40 kW" in Alert.objects.unresolved().get().likely_cause


@pytest.mark.parametrize("is_called", [True, False])
def test_cutting_the_whole_load_raises_alerts_only_outside_an_event(is_called):
    offices = make_offices(2, rated_kw=None)
    event = (called_event if is_called else new_event)(hours=4, target_kw=300)
    cuts = [(START, event.end, 999), (event.end, event.recovery_end, -150)]

    for now in (event.end, event.recovery_end + HOUR):
        for office in offices:
            request_plan(office, now)
            meter(office, now, cuts)
        alert_on_portfolio(since=NOW, until=now)

    assert Alert.objects.exists() != is_called
    today = offices[0].schedules.get(day=event.day)
    assert np.isnan(today.actual_kw[today.grid.touched_by([event.period])]).all() == is_called


def test_recording_an_event_afterwards_takes_back_its_false_alert():
    (office,) = make_offices(1, rated_kw=None)
    now = START + 4 * HOUR
    meter(office, now, [(START, now, 150)])
    assert open_alerts(now) == {("shortfall", "office-a")}

    event = new_event(hours=4, target_kw=150, buildings=[office], now=now)
    run_jobs(now)

    assert open_alerts(now) == set()
    assert delivery_of(event, event.calls.get()).mean_kw == pytest.approx(150, abs=4)


def test_each_event_has_its_own_alert():
    make_offices(1)
    first = new_event()
    alert_on_events(NOW)
    second = new_event(START + 3 * HOUR)

    def alerted(now):
        alert_on_events(now)
        return sorted(alert.summary.split(",")[0] for alert in Alert.objects.unresolved())

    assert alerted(NOW + HOUR) == sorted([str(first), str(second)])
    assert alerted(first.end) == [str(second)]
