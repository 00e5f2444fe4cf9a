"""What comes of an incoming event, whichever version brought it."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from buildings.alerts.models import Alert
from buildings.audit.models import Entry
from buildings.events import calls, candidates, lifecycle
from buildings.events.models import Event
from buildings.jobs.queue import enqueue
from buildings.nominations.lookups import nominated_kw
from buildings.openadr import asks, figures
from buildings.openadr.following import follow
from buildings.openadr.incoming import IncomingEvent, Interval, Payload, Signal
from buildings.openadr.receiving import store
from buildings.portfolio.models import Programme
from buildings.tariffs.models import Tariff
from buildings.tariffs.prices import prices_per_kwh
from buildings.tariffs.service import save_tariff
from forecasting.programmes.presets import DEFAULT
from forecasting.series.grid import Grid
from tests.buildings.events.portfolio import START, make_offices, set_terms, states
from tests.buildings.openadr.v3.desk import MINUTE, connect
from tests.factories import DAY, HOUR, NOW, run_jobs


@pytest.fixture
def offices(db):
    return make_offices()


@pytest.fixture
def connection(offices):
    connection = connect("http://127.0.0.1/never-called")
    connection.programmes.create(key="p1", programme=Programme.default(), full_kw=80)
    return connection


def receive(connection, incoming, now):
    store(connection, incoming, now)
    follow(connection, now)
    return connection.received.get(key=incoming.id)


def withdraw(received, now):
    return receive(received.connection, received.incoming.cancelled(), now)


def hourly(*values, signal=Signal.LEVEL, start=START, key="e1", unit="", **fields):
    """None leaves a gap."""
    intervals = tuple(
        Interval(start + number * HOUR, start + (number + 1) * HOUR, (Payload(signal, "X", value, unit),))
        for number, value in enumerate(values)
        if value is not None
    )
    return IncomingEvent(key, "p1", intervals, **fields)


def open_ended(incoming):
    return replace(incoming, intervals=(replace(incoming.intervals[0], end=None),))


def ours():
    """Return each standing event's start and end in hours from START, and its target."""
    events = Event.objects.filter(cancelled_at=None).order_by("start")
    return [((each.start - START) / HOUR, (each.end - START) / HOUR, each.target_kw) for each in events]


def open_alerts():
    return list(
        Alert.objects.unresolved().filter(kind="refused_event").values_list("likely_cause", flat=True)
    )


def test_level_0_and_gaps_part_events_and_the_highest_level_sets_each_target(connection):
    connection.programmes.update(level_1_pct=25, level_2_pct=50)
    assert receive(connection, hourly(1, 2, 0, 3, None, 1), NOW).opts_in
    assert ours() == [(0, 2, 40), (3, 4, 80), (5, 6, 20)]
    assert receive(connection, hourly(0, 0), NOW).outcome == "noted"
    assert ours() == []


def test_without_a_full_shed_the_target_is_the_named_buildings_share_of_the_nomination(connection, offices):
    connection.programmes.update(full_kw=None)
    assert "Nothing is nominated" in receive(connection, hourly(1), NOW).reason
    for window in DEFAULT.windows:
        day = {"first_day": START.date(), "last_day": START.date(), "gate_at": NOW, "terms_number": 0}
        nomination = Programme.default().nominations.create(window=window.key, kw=90, **day)
        nomination.shares.create(building=offices[0], kw=35)
    follow(connection, NOW)
    assert ours() == [(0, 1, nominated_kw(Programme.default(), START, START + HOUR))] == [(0, 1, 90)]
    connection.targets.create(key="a").buildings.add(offices[0])
    receive(connection, hourly(1, targets=("a", "someone else's")), NOW)
    assert ours() == [(0, 1, 35)]


def test_a_mapping_may_leave_the_calling_to_staff(connection):
    connection.programmes.update(calls_at_once=False)
    event = receive(connection, hourly(1, is_test=True), NOW).events.get()
    assert (set(states(event).values()), event.kind) == ({"proposed"}, "test")


def test_a_replacement_is_called_without_staff(connection):
    event = receive(connection, hourly(1), NOW).events.get()
    calls.answer(event.calls.first(), accepts=False, by=None, now=NOW)
    follow(connection, NOW + MINUTE)
    assert states(event)["office-c"] == "called"


def test_a_relative_set_point_is_a_cut_of_the_mapped_sign(connection):
    assert "wrong sign" in receive(connection, hourly(-60, signal=Signal.CHANGE), NOW).reason
    connection.programmes.update(cut_is_negative=True)
    follow(connection, NOW)
    assert ours() == [(0, 1, 60)]


def test_a_ceiling_cuts_only_the_hours_whose_forecast_is_over_it_and_then_stays_put(
    connection, offices, monkeypatch
):
    (load_kw,) = figures.forecast_kw(offices, [(START + HOUR, START + 2 * HOUR)])
    assert load_kw == pytest.approx(600, abs=30)
    receive(connection, hourly(900, 540, 900, signal=Signal.CEILING), NOW)
    expected = [(1, 2, pytest.approx(load_kw - 540, abs=0.1))]
    assert ours() == expected
    with monkeypatch.context() as patch:
        patch.setattr(figures, "forecast_kw", lambda _, periods: np.full(len(periods), 500.0))
        follow(connection, NOW + HOUR)
    assert ours() == expected
    assert (
        "within its limit" in receive(connection, hourly(900, 900, signal=Signal.CEILING), NOW + HOUR).reason
    )
    assert ours() == []


def test_cancelling_a_running_event_ends_it(connection):
    received = withdraw(receive(connection, hourly(1, 1), NOW), START + 30 * MINUTE)
    assert (ours(), received.outcome) == ([(0, 0.5, 80)], "cancelled")


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (hourly(1, 1, 1), [(0, 3, 80)]),
        (hourly(1), [(0, 1, 80)]),
        (hourly(0, 0), [(0, 0.5, 80)]),
        (hourly(0, 1), [(0, 0.5, 80), (1, 2, 80)]),
        (hourly(1, start=START - HOUR), [(0, 0.5, 80)]),
    ],
)
def test_a_running_event_follows_a_change(connection, changed, expected):
    connection.programmes.update(volunteers=True)
    receive(connection, hourly(1, 1), NOW)
    assert receive(connection, changed, START + 30 * MINUTE).opts_in
    follow(connection, START + 31 * MINUTE)
    assert ours() == expected


def test_a_change_outside_the_terms_cancels_a_coming_event_and_leaves_a_running_one(connection):
    receive(connection, hourly(1), NOW)
    assert not receive(connection, hourly(*[1] * 7), NOW).opts_in
    assert ours() == []
    receive(connection, hourly(1), NOW)
    assert receive(connection, hourly(*[1] * 7), START + MINUTE).outcome == "partly_taken"
    assert (ours(), len(open_alerts())) == ([(0, 1, 80)], 1)


def test_an_open_ended_event_runs_as_long_as_the_terms_allow_and_then_opts_out(connection):
    set_terms(longest_event_minutes=180)
    received = receive(connection, open_ended(hourly(1)), NOW)
    follow(connection, START + HOUR)
    assert (ours(), open_alerts()) == ([(0, 3, 80)], [])
    follow(connection, START + 3 * HOUR)
    received.refresh_from_db()
    assert (ours(), received.opts_in, len(open_alerts())) == ([(0, 3, 80)], False, 1)
    withdraw(received, START + 4 * HOUR)
    assert (ours(), open_alerts()) == ([(0, 3, 80)], [])


def test_a_daily_event_is_made_as_each_day_comes_near(connection):
    receive(connection, hourly(1, *[0] * 23, repeats=True), NOW)
    assert ours() == [(0, 1, 80), (24, 25, 80)]
    follow(connection, NOW + DAY)
    assert ours() == [(0, 1, 80), (24, 25, 80), (48, 49, 80)]


def test_a_higher_priority_takes_its_time_and_gives_it_back(connection):
    receive(connection, hourly(1, 1, 1, priority=5), NOW)
    urgent = receive(
        connection, hourly(120, signal=Signal.CHANGE, start=START + HOUR, key="e2", priority=0), NOW
    )
    assert ours() == [(0, 1, 80), (1, 2, 120), (2, 3, 80)]
    withdraw(urgent, NOW)
    assert ours() == [(0, 3, 80)]
    receive(connection, hourly(0, key="e3", priority=1), NOW)
    assert ours() == [(1, 3, 80)]


def test_an_equal_priority_or_a_refused_event_displaces_nothing(connection):
    receive(connection, hourly(1, 1, priority=5), NOW)
    assert "overlaps" in receive(connection, hourly(1, key="tie", priority=5), NOW).reason
    assert "outside the terms" in receive(connection, hourly(*[1] * 7, key="long", priority=0), NOW).reason
    assert (ours(), Event.objects.count(), len(open_alerts())) == ([(0, 2, 80)], 1, 2)


def test_an_unmapped_event_is_refused_with_an_alert_until_the_mapping_is_mended(connection):
    connection.programmes.update(programme=None)
    assert not receive(connection, hourly(1), NOW).opts_in
    assert open_alerts() == ["Its programme, “p1”, is not mapped to one of ours."]
    connection.programmes.update(programme=Programme.default())
    enqueue("watch_openadr", now=NOW)
    run_jobs(START - 10 * MINUTE)  # The buyer's notice was in time, though we are late.
    assert (ours(), open_alerts(), connection.received.get().opts_in) == ([(0, 1, 80)], [], True)


def test_an_ignored_programme_is_opted_out_of_quietly(connection):
    connection.programmes.update(is_ignored=True)
    assert (receive(connection, hourly(1), NOW).opts_in, ours(), open_alerts()) == (False, [], [])


def test_notice_counts_from_when_the_server_issued_it(connection):
    assert "notice" in receive(connection, hourly(1), START - 59 * MINUTE).reason
    assert receive(connection, hourly(2, issued_at=START - HOUR), START - 59 * MINUTE).outcome == "taken"


def test_what_staff_do_to_our_event_stands(connection):
    event = receive(connection, hourly(1, 1), NOW).events.get()
    lifecycle.amend_event(event, replace(lifecycle.Order.of(event), target_kw=50), by=None, now=NOW)
    receive(connection, hourly(1, 1, name="Renamed"), NOW)
    lifecycle.end_now(event, by=None, now=START + HOUR)
    follow(connection, START + 70 * MINUTE)
    assert ours() == [(0, 1, 50)]


def test_an_event_that_was_over_when_it_came_is_only_noted(connection):
    received = receive(connection, hourly(1), START + DAY)
    assert (received.outcome, received.is_closed, ours()) == ("noted", True, [])


def test_a_failure_on_one_event_spares_the_others(connection, monkeypatch):
    read = asks.read
    monkeypatch.setattr(
        asks, "read", lambda received, *rest: 1 / 0 if received.key == "bad" else read(received, *rest)
    )
    assert "ZeroDivisionError" in receive(connection, hourly(1, key="bad"), NOW).reason
    assert receive(connection, hourly(1), NOW).outcome == "taken"


def test_prices_feed_the_tariff_follow_changes_and_keep_their_past(connection, offices):
    def prices(*values, now=NOW, unit="GBP", **fields):
        return receive(connection, hourly(*values, signal=Signal.PRICE, unit=unit, **fields), now)

    def paid(start=START):
        return prices_per_kwh(offices[0], Grid(start, 60, 4)).tolist()

    tariff = Tariff(name="Dynamic", currency="GBP", standard_price_per_kwh=0.2)
    save_tariff(offices[0], tariff, [], now=NOW)
    assert "no tariff is mapped" in prices(0.5).reason
    connection.programmes.update(tariff=tariff)
    assert "is in GBP" in prices(0.5, unit="USD").reason
    urgent = prices(None, 9, key="urgent", priority=0)
    prices(0.5, -0.1, 0.7)
    assert (paid(), ours()) == ([0.5, 9, 0.7, 0.2], [])
    withdraw(urgent, NOW)
    assert paid() == [0.5, -0.1, 0.7, 0.2]
    received = prices(0.3, 0.4, 0.6, start=START + HOUR, now=START + HOUR)
    assert (paid(), tariff.files.count()) == ([0.5, 0.3, 0.4, 0.6], 1)
    withdraw(received, START + 2 * HOUR)
    assert paid() == [0.5, 0.3, 0.2, 0.2]

    prices(1, 2, key="for ever", repeats=True, now=START)
    follow(connection, START + 8 * DAY)
    assert paid() == paid(START + 15 * DAY) == [1, 2, 1, 2]


def test_a_price_of_higher_priority_keeps_its_time_once_it_is_over(connection, offices):
    save_tariff(offices[0], tariff := Tariff(name="Dynamic", currency="GBP"), [], now=NOW)
    connection.programmes.update(tariff=tariff)
    receive(connection, hourly(9, signal=Signal.PRICE, key="urgent", priority=0), NOW)
    receive(connection, hourly(1, 2, signal=Signal.PRICE), NOW)
    follow(connection, START + HOUR)
    follow(connection, START + HOUR + MINUTE)
    assert prices_per_kwh(offices[0], Grid(START, 60, 2)).tolist() == [9, 2]


def test_an_unreadable_change_leaves_our_event_and_our_answer_standing(connection):
    receive(connection, hourly(1), NOW)
    assert receive(connection, hourly(fault="It is torn."), NOW).opts_in
    assert (ours(), open_alerts()) == ([(0, 1, 80)], ["It cannot be read. It is torn."])


def test_a_job_that_runs_out_of_time_opts_out_of_nothing(connection, monkeypatch):
    monkeypatch.setattr(asks, "read", Mock(side_effect=TimeoutError))

    with pytest.raises(TimeoutError):
        receive(connection, hourly(1), NOW)

    assert connection.received.get().outcome == "waiting"


def test_a_new_event_weighs_its_buildings_once(connection, monkeypatch):
    monkeypatch.setattr(candidates, "supplies_of", weigh := Mock(wraps=candidates.supplies_of))

    event = receive(connection, hourly(1), NOW).events.get()

    assert (set(states(event).values()), weigh.call_count) == ({"called"}, 1)


def test_what_a_server_changes_is_audited_and_a_repeat_is_not(connection, offices):
    save_tariff(offices[0], tariff := Tariff(name="Dynamic", currency="GBP"), [], now=NOW)
    connection.programmes.update(tariff=tariff)
    received = receive(connection, hourly(1), NOW)
    receive(connection, hourly(0.5, signal=Signal.PRICE, key="prices"), NOW)
    count = Entry.objects.count()
    follow(connection, NOW + MINUTE)
    assert Entry.objects.count() == count

    withdraw(received, NOW + MINUTE)

    assert set(Entry.objects.values_list("via", "source")) == {("openadr", connection.name)}
    assert set(Entry.objects.values_list("kind", "action")) == {
        ("event", "added"),
        ("event", "changed"),
        ("prices", "added"),
    }
    assert "The buyer cancelled it." in str(Entry.objects.first().changes)
