from datetime import time

import pytest

from buildings.errors import InputError
from buildings.events.calls import add_buildings, answer, release, review, send_calls
from buildings.portfolio.models import Programme
from buildings.schedules.planning import plan_and_save
from tests.buildings.events.portfolio import START, called_event, make_offices, new_event, states
from tests.factories import DAY, HOUR, NOW

pytestmark = pytest.mark.django_db


def test_calls_go_round_and_their_targets_add_up():
    make_offices()

    events = [called_event(START + days * DAY) for days in range(3)]

    assert ["".join(sorted(site[-1] for site in states(event))) for event in events] == ["ab", "ac", "bc"]
    assert list(events[0].calls.values_list("target_kw", "expected_kw")) == [(40, 50), (40, 50)]
    assert events[0].firm_kw == 100


def test_more_confidence_takes_more_buildings():
    make_offices(2, rated_kw=None)
    event = new_event(confidence_pct=50)
    event.target_kw = event.firm_kw - 0.01
    event.save()

    def proposed_count(confidence_pct):
        event.confidence_pct = confidence_pct
        event.save()
        review(event, NOW)
        return event.calls.count()

    assert [proposed_count(50), proposed_count(90)] == [1, 2]


def test_a_decline_brings_a_replacement_for_its_part():
    first, *_ = make_offices()
    event = called_event()

    (replacement,) = answer(first.calls.get(), accepts=False, reason="Exams", by=None, now=NOW)

    assert states(event) == {"office-a": "declined", "office-b": "called", "office-c": "proposed"}
    assert event.calls.get(pk=replacement.pk).target_kw == 40
    assert not first.exclusions.exists()
    with pytest.raises(InputError, match="not called to this event"):
        answer(first.calls.get(), accepts=True, by=None, now=NOW)


def test_a_declined_part_is_asked_of_someone_even_where_the_others_could_cover_it():
    first, second, _ = make_offices()
    event = called_event(target_kw=40, buildings=[first, second])

    answer(first.calls.get(), accepts=False, by=None, now=NOW)

    assert list(event.calls.standing().values_list("building__site", "target_kw")) == [
        ("office-b", 20),
        ("office-c", 20),
    ]


def test_a_building_cannot_leave_once_it_has_begun_unless_it_was_called_late():
    first, _, third = make_offices()
    event, now = called_event(), START + HOUR / 2
    add_buildings(event, [third], by=None, now=now)
    send_calls(event, by=None, now=now)

    with pytest.raises(InputError, match="too late to decline"):
        answer(first.calls.get(), accepts=False, by=None, now=now)
    with pytest.raises(InputError, match="middle of the event"):
        release(first.calls.get(), by=None, now=now)
    answer(third.calls.get(), accepts=False, by=None, now=now)
    assert states(event) == {"office-a": "called", "office-b": "called", "office-c": "declined"}


def test_each_limit_keeps_a_building_out_and_says_why():
    (office,) = make_offices(1)
    called_event(START - 3 * HOUR, hours=1)
    event, resource = new_event(), office.resources.get()
    limits = {
        "Nobody has reviewed": {"reviewed_at": None},
        "outside its hours": {"available_from": time(8), "available_until": time(15, 59)},
        "3 h of rest": {"rest_hours": 3},
        "limit of 1 a month": {"most_calls_a_month": 1},
    }
    for message, fields in limits.items():
        office.resources.update(**fields)
        review(event, NOW)
        assert states(event) == {}
        with pytest.raises(InputError, match=message):
            add_buildings(event, [office], by=None, now=NOW)
        resource.save()
    office.resources.update(
        rest_hours=2, most_calls_a_month=2, available_from=time(14), available_until=time(16)
    )
    review(event, NOW)
    assert states(event) == {"office-a": "proposed"}


def test_a_closure_or_an_ended_enrolment_after_the_call_brings_replacements():
    first, second, _ = make_offices()
    event = called_event(target_kw=40)
    first.exclusions.create(kind="closure", start=START, end=START + DAY)
    second.enrolments.create(
        programme=event.programme, first_day=event.day - 9 * DAY, last_day=event.day - DAY
    )

    review(event, NOW)

    assert states(event) == {"office-a": "called", "office-c": "proposed"}


@pytest.mark.parametrize(
    ("fields", "kw"), [({"kind": "battery", "stored_kwh": 60}, 20), ({"longest_run_minutes": 90}, 25)]
)
def test_a_long_event_gets_only_what_lasts_through_it(fields, kw):
    (office,) = make_offices(1)
    office.resources.update(**fields)

    assert new_event(hours=3).firm_kw == pytest.approx(kw)


def test_an_event_across_midnight_draws_on_both_days():
    make_offices(1)

    assert new_event(START + 9 * HOUR).firm_kw == 50


def test_a_building_is_never_in_two_programmes_events_at_once():
    (office,) = make_offices(1)
    other = Programme.objects.create(name="Other")
    office.resources.create(programme=other, name="Second", kind="generator", rated_kw=20, reviewed_at=NOW)
    plan_and_save(office, NOW)
    first = called_event(START + DAY)

    with pytest.raises(InputError, match=f"It is in event {first.pk} at that time"):
        new_event(START + DAY + HOUR, programme=other, buildings=[office])
    assert new_event(START + DAY + 2 * HOUR, programme=other).firm_kw == 20


def test_a_building_in_trouble_is_passed_over_unless_staff_add_it():
    first, _ = make_offices(2)
    first.alerts.create(kind="silent", started_at=NOW, opened_at=NOW)

    event = new_event(target_kw=40)
    assert states(event) == {"office-b": "proposed"}
    add_buildings(event, [first], by=None, now=NOW)
    assert list(event.calls.values_list("target_kw", flat=True)) == [20, 20]
