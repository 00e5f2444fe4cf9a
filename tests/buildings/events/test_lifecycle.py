from dataclasses import replace
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from buildings.errors import InputError
from buildings.events.calls import answer
from buildings.events.lifecycle import Order, amend_event, cancel_event, end_now
from buildings.events.models import Event
from buildings.portfolio.models import Programme
from forecasting.programmes.terms import Window
from tests.buildings.events.portfolio import START, called_event, make_offices, new_event, set_terms, states
from tests.factories import DAY, HOUR, NOW, make_building

pytestmark = pytest.mark.django_db
MINUTE = timedelta(minutes=1)


def amended(event, now=NOW, **changes):
    event.refresh_from_db()
    return amend_event(event, replace(Order.of(event), **changes), by=None, now=now)


def exclusions(building):
    return sorted(building.exclusions.values_list("start", "end", "kind"))


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({"hours": -1}, "end must come after the start"),
        ({"hours": 0}, "end must come after the start"),
        ({"hours": 25, "kind": "voluntary"}, "at most 24 hours"),
        ({"start": START + timedelta(seconds=5)}, "whole minutes"),
        ({"start": START + 400 * DAY}, "within a year"),
        ({"target_kw": 0}, "more than 0 kW"),
        ({"target_kw": float("nan")}, "more than 0 kW"),
        ({"target_kw": None}, "Nothing is nominated"),
        ({"confidence_pct": 100}, "from 50 to 99"),
        ({"notified_at": NOW + HOUR}, "cannot lie in the future"),
        ({"start": NOW - HOUR, "notified_at": NOW}, "cannot come after the start"),
        ({"start": NOW - DAY}, "name the buildings that took part"),
    ],
)
def test_a_senseless_event_is_refused_and_leaves_nothing(order, message):
    make_building()

    with pytest.raises(InputError, match=message):
        new_event(**order)
    assert not Event.objects.exists()


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"season_from": "11-01", "season_to": "03-31"}, "season runs from 11-01 to 03-31"),
        ({"longest_event_minutes": 90}, "from 15 min to 1 h 30 min"),
        ({"windows": (Window(time(15), time(19)),)}, "15:00 to 19:00"),
        ({"windows": (Window(weekdays=(5, 6)),)}, "on a day and in a window"),
        ({"notice_minutes": 21 * 60}, "21 h of notice"),
        ({"most_hours_a_month": 1}, "1 hours a month"),
    ],
)
def test_the_terms_bind_a_regular_event_only(terms, message):
    make_building()
    set_terms(**{"shortest_event_minutes": 15} | terms)

    with pytest.raises(InputError, match=message):
        new_event()
    assert new_event(kind="voluntary").kind == "voluntary"
    assert new_event(START + DAY, kind="test").kind == "test"


@pytest.mark.parametrize(
    ("period", "refused_after", "allowed_after"),
    [("day", 3 * HOUR, DAY), ("month", DAY, 20 * DAY), ("season", 90 * DAY, 330 * DAY)],
)
def test_only_regular_events_that_stand_use_up_a_limit(period, refused_after, allowed_after):
    make_building()
    set_terms(season_from="05-01", season_to="09-30", **{f"most_events_a_{period}": 1})
    cancel_event(new_event(), by=None, now=NOW)
    new_event(START - 2 * HOUR, kind="test")
    new_event()

    with pytest.raises(InputError, match=f"limit of 1 a {period}"):
        new_event(START + refused_after)
    assert new_event(START + allowed_after).pk


def test_events_of_a_programme_may_touch_but_not_overlap():
    make_building()
    first, second = new_event(), new_event(START + 2 * HOUR)

    with pytest.raises(InputError, match=f"overlaps event {first.pk} .* 14:00 to 16:00 BST"):
        new_event(START - HOUR, kind="test")
    with pytest.raises(InputError, match=f"overlaps event {second.pk}"):
        amended(first, end=first.end + MINUTE)


def test_an_event_across_a_clock_change_lasts_its_real_hours():
    office, start = make_building(), datetime(2024, 10, 26, 23, tzinfo=ZoneInfo("Europe/London"))
    set_terms(longest_event_minutes=210)

    with pytest.raises(InputError, match="3 h 30 min"):
        new_event(start, hours=3, buildings=[office])  # On the wall clock.
    event = new_event(start, hours=3, buildings=[office], kind="voluntary")

    assert (event.day, event.hours, event.grid(60).count) == (start.date(), 4, 4)
    assert "26 Oct 2024, 23:00 BST to 27 Oct 2024, 02:00 GMT" in event.log.first().text


def test_exclusions_follow_the_call_the_amendment_and_the_cancellation():
    (office,) = make_offices(1)
    set_terms(ramp_minutes=15, recovery_minutes=120)
    proposed = new_event(START + DAY)
    assert (states(proposed), exclusions(office)) == ({"office-a": "proposed"}, [])

    event = called_event()
    assert exclusions(office) == [
        (START - 15 * MINUTE, START, "ramp"),
        (START, START + 2 * HOUR, "event"),
        (START + 2 * HOUR, START + 4 * HOUR, "recovery"),
    ]
    amended(event, end=START + HOUR)
    assert exclusions(office)[1:] == [
        (START, START + HOUR, "event"),
        (START + HOUR, START + 3 * HOUR, "recovery"),
    ]
    cancel_event(event, by=None, now=NOW)
    assert exclusions(office) == []


def test_owners_are_asked_again_only_when_more_is_wanted():
    first, second, _ = make_offices()
    event = called_event()

    def after(**changes):
        for call in event.calls.taking_part():
            answer(call, accepts=True, by=None, now=NOW)
        return states(amended(event, **changes))

    assert set(after(target_kw=60, end=START + HOUR).values()) == {"accepted"}
    assert [call.target_kw for call in event.calls.all()] == [30, 30]
    assert after(target_kw=135) == {"office-a": "called", "office-b": "called", "office-c": "proposed"}
    assert [call.target_kw for call in event.calls.all()] == pytest.approx([45, 45, 45])
    second.resources.get().outages.create(start=START + HOUR, end=START + DAY)
    assert after(end=START + 2 * HOUR) == {
        "office-a": "called",
        "office-b": "released",
        "office-c": "proposed",
    }
    assert (len(exclusions(first)), exclusions(second)) == (3, [])


def test_an_amendment_does_not_overwrite_one_that_it_has_not_seen():
    make_building()
    event = new_event()
    amended(event, note="First")

    with pytest.raises(InputError, match="Someone else"):
        amend_event(event, replace(Order.of(event), note="Second"), by=None, now=NOW, version=1)
    assert amended(event, note="First").version == 2


def test_a_running_event_can_end_early_but_not_move_or_vanish():
    make_offices(1)
    event, now = called_event(), START + timedelta(minutes=7, seconds=30)

    with pytest.raises(InputError, match="start cannot move"):
        amended(event, now, start=START + HOUR)
    with pytest.raises(InputError, match="End it now"):
        cancel_event(event, by=None, now=now)
    assert end_now(event, by=None, now=now).end == START + 7 * MINUTE
    with pytest.raises(InputError, match="cannot run again"):
        amended(event, now, end=START + HOUR)


def test_a_past_event_is_recorded_for_those_who_took_part_and_can_be_withdrawn():
    (office,), unmetered = make_offices(1), make_building("new")

    event = new_event(START - DAY, buildings=[office, unmetered, office])

    assert event.is_recorded
    assert list(event.calls.values_list("state", "target_kw")) == [("accepted", 80), ("accepted", 0)]
    with pytest.raises(InputError, match="two events at once"):
        new_event(START - DAY, buildings=[office], programme=Programme.objects.create(name="Other"))
    cancel_event(event, by=None, now=NOW)
    assert exclusions(office) == []


@pytest.mark.parametrize(
    ("change", "minutes_ahead", "is_a_new_call"),
    [
        ({"end": START + 3 * HOUR}, 5, False),
        ({"target_kw": 45}, 60, False),
        ({"target_kw": 45}, 5, True),
        ({"start": START + 30 * MINUTE}, 60, True),
    ],
)
def test_asking_again_gives_new_time_to_ramp_only_where_it_is_needed(change, minutes_ahead, is_a_new_call):
    make_offices(1)
    set_terms(ramp_minutes=15)
    event, now = called_event(target_kw=40), START - minutes_ahead * MINUTE
    answer(event.calls.get(), accepts=True, by=None, now=NOW)

    call = amended(event, now, **change).calls.get()

    assert (call.state, call.called_at) == ("called", now if is_a_new_call else NOW)
    assert (call.due_at > call.event.start) == (is_a_new_call and minutes_ahead < 15)


def test_a_notice_with_seconds_leaves_every_phase_on_whole_minutes():
    make_offices(1)
    set_terms(ramp_minutes=15)
    notified_at = START - timedelta(minutes=10, seconds=20)

    event = called_event(kind="test", notified_at=notified_at, now=START - 5 * MINUTE)

    assert (event.ramp_start, event.calls.get().due_at) == (START - 11 * MINUTE, START + 6 * MINUTE)
