from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from unittest.mock import Mock

import numpy as np
import pytest
from django.db import OperationalError, transaction
from django.db.models import ProtectedError

from buildings.errors import InputError
from buildings.jobs.models import Job
from buildings.metering.readings import store_readings
from buildings.nominations import decisions, evidence
from buildings.nominations.catch_up import nominate_due
from buildings.nominations.due import resources_in
from buildings.nominations.lookups import nominated_kw
from buildings.nominations.models import Nomination
from buildings.nominations.periods import Period
from buildings.nominations.suggesting import make_round, save_round
from buildings.nominations.triggers import NOMINATE, request_due_nominations
from buildings.portfolio.models import Programme, Resource
from buildings.programmes.in_force import calendar_of
from buildings.programmes.versions import set_terms
from buildings.schedules.models import Scenarios, Schedule
from buildings.schedules.outlooks import make_outlooks, save_outlooks
from buildings.schedules.overrides import override
from buildings.schedules.planning import plan_and_save
from forecasting.programmes.presets import DEFAULT, PRESETS
from forecasting.programmes.terms import Window
from tests.buildings.schedules.portfolios import replayed, send_noisy
from tests.factories import DAY, HOUR, NOW, make_building, office_load, run_jobs

GATE, TOMORROW, MINUTE = NOW + HOUR, date(2025, 6, 12), timedelta(minutes=1)
NOON = datetime(2025, 6, 12, 11, tzinfo=UTC)


def afternoon(day=TOMORROW):
    return Nomination.objects.get(first_day=day, window__startswith="12:00")


def total_kw(field, **filters):
    return sum(getattr(each, field) for each in Schedule.objects.filter(day=TOMORROW, **filters))[12:16]


def test_each_window_of_the_coming_days_rests_on_the_schedules(programme):
    nomination = afternoon()

    assert list(Nomination.objects.dates("first_day", "day")) == [
        TOMORROW + count * DAY for count in range(6)
    ]
    assert Nomination.objects.filter(frozen_at=None, replayed=False).count() == 36
    assert nomination.gate_at == GATE
    assert nomination.firm_kw == pytest.approx(total_kw("firm_kw").min())
    assert nomination.firm_kw < nomination.kw == nomination.suggested_kw < total_kw("expected_kw").mean()
    assert sum(share.kw for share in nomination.shares.all()) == pytest.approx(nomination.kw)

    morning_kw = Nomination.objects.get(first_day=TOMORROW, window__startswith="04:00").kw
    assert nominated_kw(programme, NOON, NOON + 4 * HOUR) == nomination.kw
    assert nominated_kw(programme, NOON - 4 * HOUR - 5 * MINUTE, NOON + HOUR) == morning_kw
    assert nominated_kw(programme, NOON + 30 * DAY, NOON + 31 * DAY) is None


def test_only_reviewed_and_enrolled_resources_count_and_are_pooled_again(programme, buildings):
    north, south = buildings
    south.resources.update(reviewed_at=None)
    programme.enrolments.create(building=north, first_day=TOMORROW, last_day=TOMORROW)
    nominate_due(NOW)

    assert afternoon().firm_kw == pytest.approx(total_kw("own_firm_kw", building=north).min())
    assert afternoon().shares.get().building == north
    assert Nomination.objects.count() == 6


def test_an_override_of_a_schedule_is_taken_as_certain(buildings, staff):
    for draft in Schedule.objects.filter(day=TOMORROW):
        override(
            draft, start=NOON, end=NOON + 4 * HOUR, kw=30, reason="Works", seen_version=1, by=staff, now=NOW
        )
    nominate_due(NOW)

    assert (afternoon().kw, afternoon().firm_kw, afternoon().figures_at(60)[2]) == (60, 60, 0)


def test_the_jobs_wait_for_the_gates_schedules_and_then_freeze_for_good(programme, buildings, staff):
    decisions.override(afternoon(), kw=123, reason="Caution", seen_version=1, by=staff, now=NOW)
    run_jobs(NOW)
    request_due_nominations(GATE)
    run_jobs(GATE)
    assert afternoon().frozen_at is None
    with pytest.raises(InputError, match="gate has closed"):
        decisions.override(afternoon(), kw=1, reason="Too late", seen_version=2, by=staff, now=GATE)

    for building in buildings:
        plan_and_save(building, GATE)
    request_due_nominations(GATE + MINUTE)
    stale = make_round(programme, GATE + 2 * MINUTE)
    run_jobs(GATE + MINUTE)
    frozen = list(
        Nomination.objects.filter(first_day=TOMORROW).values_list("kw", "frozen_at", "suggested_kw")
    )
    save_round(stale, GATE + 2 * MINUTE)
    Resource.objects.update(reviewed_at=None)
    nominate_due(GATE + HOUR)

    assert list(Nomination.objects.values_list("kw", "frozen_at", "suggested_kw")) == frozen
    assert (afternoon().kw, afternoon().frozen_at, afternoon().is_late) == (123, GATE + MINUTE, False)
    assert sum(share.kw for share in afternoon().shares.all()) == pytest.approx(123)


def test_a_round_is_asked_for_only_when_something_has_changed(programme):
    counts = []
    for minutes in (0, 10, 20):
        Schedule.objects.filter(frozen_at=None).update(revision=5 + minutes // 20)
        request_due_nominations(NOW + minutes * MINUTE)
        Job.objects.update(state="done", attempt=1)
        counts.append(Job.objects.filter(kind=NOMINATE).count())

    assert counts == [1, 1, 2]


def test_after_downtime_it_freezes_late_from_what_the_gate_knew(buildings):
    """The western building's own gate is five hours later, by when its load has fallen."""
    west = make_building("west", "America/New_York")
    replayed([send_noisy(west, NOW - 35 * DAY, NOW)], NOW)
    west.resources.update(reviewed_at=NOW)
    nominate_due(NOW)
    later, outcomes = GATE + 8 * HOUR, []
    for scale in (1, 0.8):
        with transaction.atomic():
            for building in (*buildings, west):
                send_noisy(building, NOW, GATE)
                send_noisy(building, GATE, GATE + 5 * HOUR, scale=scale)  # In time for the western gate.
                send_noisy(building, GATE + 5 * HOUR, later, scale=scale)
                plan_and_save(building, later)
            Scenarios.objects.filter(schedule__day=TOMORROW, schedule__building=buildings[0]).delete()
            nominate_due(later)
            outcomes.append((afternoon(), total_kw("expected_kw", building=west).mean()))
            transaction.set_rollback(True)
    (usual, usual_west_kw), (fallen, fallen_west_kw) = outcomes

    assert (fallen.is_late, fallen.replayed, fallen.unpooled_count) == (True, False, 0)
    assert fallen_west_kw < usual_west_kw - 1
    assert (fallen.kw, fallen.firm_kw, fallen.expected_kw) == (usual.kw, usual.firm_kw, usual.expected_kw)


def test_a_resource_reviewed_after_the_gate_is_not_frozen_in(buildings):
    north, south = buildings
    south.resources.update(reviewed_at=None)
    nominate_due(NOW)
    Resource.objects.update(reviewed_at=GATE + MINUTE)
    nominate_due(GATE + 2 * MINUTE)

    assert afternoon().shares.get().building == north
    assert afternoon(TOMORROW + DAY).shares.count() == 2


def test_only_a_frozen_share_keeps_a_building_from_being_deleted(programme, buildings):
    north, south = buildings
    south.delete()
    nominate_due(GATE)

    assert afternoon().shares.get().kw == afternoon().kw
    with pytest.raises(ProtectedError):
        north.delete()


def test_a_historic_portfolio_is_replayed_the_same_with_or_without_its_scenarios(db):
    building, today = make_building(), NOW + 400 * DAY
    building.resources.update(reviewed_at=today)
    change = store_readings(building, {"total": office_load(NOW - 35 * DAY, NOW)}, now=today, notify=False)
    replayed([change], today, days=5)
    first_kw = list(Nomination.objects.values_list("kw", flat=True))

    assert not Nomination.objects.filter(replayed=False).exists()
    assert Nomination.objects.exclude(frozen_at=None).count() == 5 * 6
    assert decisions.is_open(afternoon(), today)

    Nomination.objects.all().delete()
    nominate_due(today)
    assert not Scenarios.objects.filter(schedule__day=TOMORROW - 5 * DAY).exists()
    np.testing.assert_allclose(list(Nomination.objects.values_list("kw", flat=True)), first_kw, rtol=0.01)


def test_a_month_rests_on_outlooks_and_freezes_from_its_gate(buildings):
    programme, gate = Programme.objects.get(), datetime(2025, 6, 12, 9, tzinfo=UTC)
    terms = replace(
        PRESETS["cbp"].terms, month_gate_days_before=19, windows=(Window(time(12), time(16), (1, 2)),)
    )
    set_terms(programme, terms, first_day=date(2025, 6, 1), reason="Contract", by=None, now=NOW)
    for building in buildings:
        save_outlooks(building, make_outlooks(building, NOW), NOW)
    nominate_due(NOW)
    draft = Nomination.objects.get()
    assert (draft.first_day, draft.last_day, draft.gate_at) == (date(2025, 7, 1), date(2025, 7, 31), gate)
    assert 300 < draft.kw < 440

    later = gate + 5 * DAY
    for building in buildings:
        send_noisy(building, NOW, gate)
        send_noisy(building, gate, later, scale=0.2)
        save_outlooks(building, make_outlooks(building, later), later)
    nominate_due(later)

    assert Nomination.objects.get().is_late
    assert Nomination.objects.get().kw == pytest.approx(draft.kw, rel=0.05)


def test_new_terms_remake_drafts_and_may_not_reach_a_frozen_day(programme):
    nominate_due(GATE)
    night = replace(DEFAULT, windows=(Window(time(22), time(2)),))
    with pytest.raises(InputError, match="frozen up to 12 June 2025"):
        set_terms(programme, night, first_day=TOMORROW, reason="New", by=None, now=GATE)
    set_terms(programme, night, first_day=TOMORROW + DAY, reason="New", by=None, now=GATE)
    nominate_due(GATE)

    assert Nomination.objects.filter(first_day=TOMORROW, terms_number=0).count() == 6
    drafts = Nomination.objects.filter(frozen_at=None)
    assert set(drafts.values_list("window", "terms_number")) == {(night.windows[0].key, 1)}
    assert nominated_kw(programme, NOON + 36 * HOUR, NOON + 37 * HOUR) == drafts.first().kw


def test_decisions_hold_their_figure_and_the_second_person_is_told(programme, buildings, staff):
    seen = afternoon()
    with pytest.raises(InputError, match="moved the suggestion"):
        decisions.accept([decisions.Seen(seen, 1, seen.kw + 1)], by=staff, now=NOW)
    decisions.accept([decisions.Seen(seen, 1, seen.kw)], by=staff, now=NOW)
    with pytest.raises(InputError, match="Someone else"):
        decisions.override(seen, kw=5, reason="Mine", seen_version=1, by=staff, now=NOW)
    with pytest.raises(InputError, match="Give a reason"):
        decisions.override(seen, kw=5, reason=" ", seen_version=2, by=staff, now=NOW)
    buildings[0].resources.update(retired_at=NOW)
    nominate_due(NOW)
    assert afternoon().kw == afternoon().shares.get().kw == seen.kw > 1.5 * afternoon().suggested_kw

    decisions.override(seen, kw=None, reason="One has left", seen_version=2, by=staff, now=NOW)
    assert afternoon().kw == afternoon().suggested_kw
    assert list(seen.decisions.values_list("kind", "made_by")) == [
        ("accepted", staff.pk),
        ("released", staff.pk),
    ]


def test_a_building_that_moves_is_not_offered_twice_for_a_day_that_is_frozen(programme, buildings):
    nominate_due(GATE + HOUR)
    north, other = buildings[0], Programme.objects.create(name="Other")
    north.resources.update(programme=other)
    calendar, now = calendar_of(other), GATE + HOUR

    def offered(day):
        return resources_in(other, Period.starting(day, other, 0, DEFAULT, calendar), now, now)

    assert [len(offered(day)) for day in (TOMORROW, TOMORROW + DAY)] == [0, 1]


def test_a_figure_that_new_terms_forbid_goes_even_with_nothing_to_suggest_from(programme, staff):
    decisions.override(afternoon(), kw=5, reason="Small", seen_version=1, by=staff, now=NOW)
    set_terms(programme, replace(DEFAULT, smallest_kw=50), first_day=TOMORROW, reason="New", by=None, now=NOW)
    Resource.objects.update(retired_at=NOW)

    nominate_due(GATE)

    assert not Nomination.objects.filter(first_day=TOMORROW).exists()


def test_a_database_that_stumbles_leaves_no_building_out_of_a_frozen_nomination(programme, monkeypatch):
    Schedule.objects.update(origin=GATE + HOUR)  # So that each is forecast again from the gate.
    monkeypatch.setattr(evidence, "BuildingForecasts", Mock(side_effect=OperationalError))

    with pytest.raises(OperationalError):
        nominate_due(GATE)

    assert afternoon().frozen_at is None
