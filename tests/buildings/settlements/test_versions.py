from datetime import date, timedelta

import pytest

from buildings.baselines.models import StoredBaseline
from buildings.errors import InputError
from buildings.events.models import Event
from buildings.events.signals import event_changed
from buildings.imports.service import undo_import
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.portfolio.models import Programme
from buildings.programmes.enrolments import save_enrolment
from buildings.programmes.models import Enrolment
from buildings.settlements import triggers
from buildings.settlements.catch_up import settle_due
from buildings.settlements.finalising import finalise
from buildings.settlements.ledger import make_ledger
from buildings.settlements.models import Change, Settlement, Statement
from buildings.settlements.settling import make_settlement
from buildings.settlements.statements import save_ledger
from buildings.settlements.versions import save_settlement
from tests.buildings.settlements.making import (
    AUGUST,
    amounts,
    at,
    curtail,
    draw,
    nominate,
    set_terms,
    statement_of,
    steady,
    total_of,
)
from tests.factories import HOUR, make_building, run_jobs
from tests.snapshots import built_once

LATER, MINUTE = AUGUST + HOUR, timedelta(minutes=1)
IN_EVENT = at("07-16 14:00"), at("07-16 16:00")


@built_once
def office():
    set_terms()
    return steady()


@built_once
def settled_event():
    """It delivers 80 of 100 kW for two hours: 800 reserved, 160 of energy and a penalty of 80."""
    building = office()
    nominate({building: 100})
    event = curtail({building: 120})
    settle_due(AUGUST)
    return event


@pytest.fixture
def event(db):
    return settled_event()


@pytest.fixture
def building(db, request):
    return (
        request.getfixturevalue("event").calls.get().building if "event" in request.fixturenames else office()
    )


def watch(now):
    Job.objects.exclude(kind__in=[triggers.SETTLE, triggers.STATE]).delete()
    enqueue(triggers.WATCH, now=now)
    run_jobs(now)


def reasons(version):
    return [each["text"] for each in version.causes]


def test_workers_settle_once_the_recovery_is_over(building):
    event = curtail({building: 120})
    watch(event.recovery_end - MINUTE)
    assert not event.settlements.exists()

    watch(event.recovery_end)

    assert (event.settlements.get().status, total_of(statement_of())) == ("provisional", 80)


def test_a_correction_leaves_what_is_final_and_says_who_made_it(event, building, staff):
    final = statement_of()
    finalise(final, by=staff, now=AUGUST)
    lines = list(final.lines.values())

    draw(building, *IN_EVENT, 100, source="fixed.csv", user=staff, now=LATER, notify=False)
    watch(LATER)

    new = statement_of()
    assert (list(final.lines.values()), total_of(final)) == (lines, 880)
    assert (new.version, new.status, total_of(new)) == (2, "provisional", 1200)
    assert new.causes[0]["detail"] == "fixed.csv, by staff"
    assert [each.status for each in event.settlements.all()] == ["final, then corrected", "provisional"]


def test_undoing_an_import_behind_the_baseline_brings_the_first_figures_back(event, building, staff):
    batch = draw(building, at("07-14 14:00"), at("07-14 16:00"), 300, source="wrong.csv", now=LATER).batch
    settle_due(LATER)
    undo_import(batch, user=staff, now=LATER + HOUR)
    settle_due(LATER + HOUR)

    assert [each.energy for each in event.settlements.all()] == [160, 180, 160]
    assert reasons(statement_of()) == ["Readings from 14 Jul 2025 on were taken back"]


def test_an_exclusion_behind_the_baseline_is_a_correction(building):
    draw(building, at("07-14 14:00"), at("07-14 16:00"), 0)
    event = curtail({building: 120})
    settle_due(AUGUST)

    building.exclusions.create(kind="outage", start=at("07-14 13:00"), end=at("07-14 17:00"))
    settle_due(LATER)

    assert [each.energy for each in event.settlements.all()] == [120, 160]
    assert reasons(statement_of()) == ["The outage of 14 Jul 2025 was declared"]


def test_recording_an_earlier_event_corrects_a_later_baseline(building):
    draw(building, at("07-14 14:00"), at("07-14 16:00"), 100)
    event = curtail({building: 120})
    settle_due(AUGUST)

    curtail({building: None}, "07-14 14:00")
    settle_due(LATER)

    assert [each.energy for each in event.settlements.all()] == [140, 160]


def test_a_cancelled_event_settles_to_nothing(event):
    event.cancelled_at = LATER
    event.save()
    event_changed.send(Event, event=event, now=LATER)
    watch(LATER)

    assert (event.settlements.last().energy, total_of(statement_of())) == (0, 1000)
    assert reasons(statement_of()) == ["The event of 16 Jul 2025 was cancelled"]


def test_an_event_cancelled_before_it_was_settled_leaves_nothing_behind(building):
    event = curtail({building: None}, cancelled_at=AUGUST)
    event_changed.send(Event, event=event, now=AUGUST)
    watch(AUGUST)

    assert [each.objects.count() for each in (Settlement, Statement, Change)] == [0, 0, 0]


def test_unchanged_figures_make_no_version_and_keep_no_more_baselines(event, building):
    count = StoredBaseline.objects.count()

    draw(building, at("07-14 02:00"), at("07-14 03:00"), 999, now=LATER)
    assert Change.objects.exists()
    watch(LATER)

    assert (Settlement.objects.count(), Statement.objects.count(), Change.objects.count()) == (1, 1, 0)
    assert StoredBaseline.objects.count() == count


def test_live_readings_after_an_event_set_nothing_off(event, building):
    draw(building, at("08-01 12:00"), at("08-01 13:00"), 200, now=LATER)
    watch(LATER)

    assert not Job.objects.filter(kind__in=[triggers.SETTLE, triggers.STATE]).exists()


def test_late_live_readings_share_one_version(db):
    set_terms()
    building = steady(end="07-16 14:00")
    event = curtail({building: None})
    watch(now := event.recovery_end)

    for quarter in range(8):
        start = event.start + 15 * quarter * MINUTE
        draw(building, start, start + 15 * MINUTE, 100, minutes=15, now=now + quarter * MINUTE)
        watch(now + quarter * MINUTE)
    watch(now + triggers.GATHER_FOR)

    assert [each.delivered_kwh for each in event.settlements.all()] == [None, 200]


def test_a_provisional_month_grows_day_by_day_in_one_version(db):
    set_terms(nomination_period="day")
    building = steady()
    for day in ("07-15", "07-16", "07-17"):
        nominate({building: 10}, day, day)
    totals = []

    for day in ("07-16", "07-17"):
        watch(at(f"{day} 00:00"))
        totals.append(total_of(Statement.objects.get()))

    assert totals == [100, 200]


def test_a_slow_job_does_not_overwrite_newer_figures(event, building):
    draw(building, *IN_EVENT, 110, now=LATER)
    slow = make_settlement(event.pk, LATER)
    draw(building, *IN_EVENT, 100, now=LATER)
    settle_due(LATER)

    save_settlement(slow)

    assert event.settlements.get(is_current=True).energy == 200


def test_a_failing_event_is_not_asked_for_every_minute(building):
    curtail({building: 120})
    triggers.request_due(AUGUST)
    Job.objects.update(state=Job.State.FAILED, attempt=3, finished_at=AUGUST)

    triggers.request_due(AUGUST + MINUTE)

    assert Job.objects.filter(kind=triggers.SETTLE).count() == 1


def test_finalising_is_refused_until_the_month_is_over_and_checked(event, building, staff):
    first = statement_of()
    with pytest.raises(InputError, match="July 2025 is not over"):
        finalise(first, by=staff, now=at("07-31 23:59"))
    draw(building, *IN_EVENT, 100, now=LATER)
    with pytest.raises(InputError, match="being worked out again"):
        finalise(first, by=staff, now=LATER)
    settle_due(LATER)
    with pytest.raises(InputError, match="newer version"):
        finalise(first, by=staff, now=LATER)
    curtail({building: 100}, "07-20 14:00")
    with pytest.raises(InputError, match="20 Jul 2025 is not settled"):
        finalise(statement_of(), by=staff, now=LATER)


def test_missing_readings_are_made_final_only_by_agreement(db, staff):
    set_terms()
    curtail({steady(end="07-16 14:00"): None})
    settle_due(AUGUST)
    with pytest.raises(InputError, match="missing"):
        finalise(statement_of(), by=staff, now=AUGUST)

    finalise(statement_of(), by=staff, now=AUGUST, accept_missing=True)

    assert (statement_of().status, total_of(statement_of())) == ("final", -400)


def enrol(building, share_pct):
    enrolment = Enrolment(
        programme=Programme.default(),
        building=building,
        first_day=date(2025, 1, 1),
        owner_share_pct=share_pct,
    )
    save_enrolment(enrolment)
    return enrolment


def test_an_enrolment_moved_to_another_building_takes_its_share_from_the_first(event, building):
    at_the_programmes_share = amounts(statement_of(), "owner_amount")
    enrolment = enrol(building, 10)
    settle_due(LATER)
    assert amounts(statement_of(), "owner_amount")["office", "reservation"] == 80

    enrolment.building = make_building("annex")
    save_enrolment(enrolment)
    settle_due(LATER + HOUR)

    assert amounts(statement_of(), "owner_amount") == at_the_programmes_share


def test_a_share_set_while_an_event_is_first_settled_is_paid(building):
    event = curtail({building: 120})
    draft = make_settlement(event.pk, AUGUST)

    enrol(building, 10)
    save_settlement(draft)
    settle_due(LATER)

    assert amounts(statement_of(), "owner_amount")["office", "energy"] == 16


def test_a_share_set_while_a_month_is_first_worked_out_is_paid(building):
    nomination = nominate({building: 100})
    ledger = make_ledger(nomination.programme_id, nomination.first_day, AUGUST)

    enrol(building, 10)
    save_ledger(ledger, AUGUST)
    settle_due(LATER)

    assert amounts(statement_of(), "owner_amount") == {("office", "reservation"): 100}


def test_a_closure_declared_while_an_event_is_first_settled_leaves_its_baseline(building):
    closed = at("07-15 00:00"), at("07-16 00:00")
    draw(building, *closed, 100)
    event = curtail({building: 120})
    draft = make_settlement(event.pk, AUGUST)

    building.exclusions.create(kind="closure", start=closed[0], end=closed[1])
    save_settlement(draft)
    settle_due(LATER)

    assert [each.delivered_kwh for each in event.settlements.all()] == [140, 160]
