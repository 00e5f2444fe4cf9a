from datetime import date, time, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from buildings.forecasts.models import ForecastRun
from buildings.jobs.models import Job
from buildings.jobs.queue import start_minute
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Programme, Resource
from buildings.schedules.capacity import capacity_table
from buildings.schedules.models import Schedule
from buildings.schedules.planning import plan_and_save
from buildings.schedules.resources import remove, save_reviewed
from forecasting.series.grid import Grid
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs, scheduled_building, send

TODAY, TOMORROW, FRIDAY = date(2025, 6, 11), date(2025, 6, 12), date(2025, 6, 13)
GATE = NOW + HOUR


def days(schedules):
    return [day.day for day in schedules.values_list("day", flat=True)]


def scheduled_kw(building, day):
    return building.schedules.get(day=day).scheduled_kw


def test_past_gates_are_replayed_and_a_week_is_drafted(building):
    assert days(building.schedules.filter(replayed=True).exclude(frozen_at=None)) == [10, 11]
    assert days(building.schedules.filter(replayed=False, frozen_at=None)) == list(range(12, 19))


def test_the_promise_is_firm_rather_than_expected(building):
    schedule = building.schedules.get(day=TOMORROW)

    assert (schedule.scheduled_kw < schedule.expected_kw).all()
    assert_allclose(schedule.expected_kw[[3, 12]], [100, 200], rtol=0.04)
    assert_allclose(schedule.scheduled_kw[[3, 12]], [97, 195], rtol=0.05)
    assert schedule.indicative


def test_the_scheduler_freezes_tomorrow_at_the_gate_and_not_before(building):
    for now, is_frozen in [(GATE - timedelta(minutes=1), False), (GATE, True)]:
        start_minute(now)
        run_jobs(now)
        assert building.schedules.get(day=TOMORROW).is_frozen == is_frozen

    schedule = building.schedules.get(day=TOMORROW)
    assert (schedule.origin, schedule.replayed, schedule.is_late) == (GATE, False, False)


def test_the_scheduler_plans_a_building_once_an_hour(building):
    for minute in [30, 59, 60, 61, 119]:
        now = NOW + timedelta(minutes=minute)
        start_minute(now)
        run_jobs(now)

    assert list(Job.objects.filter(kind="plan").values_list("created_at", flat=True)) == [GATE]


def test_new_readings_move_drafts_but_never_a_frozen_schedule(building):
    frozen_kw, draft_kw = scheduled_kw(building, TODAY), scheduled_kw(building, FRIDAY)

    send(building, NOW - 42 * DAY, NOW, scale=1.5)
    run_jobs(NOW)

    assert_array_equal(scheduled_kw(building, TODAY), frozen_kw)
    assert_allclose(scheduled_kw(building, FRIDAY), 1.5 * draft_kw, rtol=0.01)


def test_a_missed_gate_is_caught_up_from_what_was_known_then(building):
    twin = scheduled_building("twin")
    for each in (building, twin):
        send(each, NOW, GATE)
    plan_and_save(twin, GATE)

    send(building, GATE, GATE + 9 * HOUR, scale=3)
    plan_and_save(building, GATE + 9 * HOUR)

    assert building.schedules.get(day=TOMORROW).is_late
    assert_array_equal(scheduled_kw(building, TOMORROW), scheduled_kw(twin, TOMORROW))


def test_a_historic_building_is_replayed_at_its_own_last_days(db):
    building = make_building()
    end = NOW - 9 * HOUR  # London's midnight.
    send(building, end - 42 * DAY, end, now=NOW + 400 * DAY)

    run_jobs(NOW + 400 * DAY)
    start_minute(NOW + 400 * DAY)
    run_jobs(NOW + 400 * DAY)

    frozen = building.schedules.exclude(frozen_at=None)
    assert (frozen.first().day, frozen.last().day) == (TODAY - 14 * DAY, TODAY)
    assert building.schedules.last().day == TODAY + 7 * DAY
    assert not building.schedules.filter(replayed=False).exists()
    assert not building.alerts.exists()


def test_flexible_load_is_scheduled_from_its_own_meter(db):
    building = scheduled_building(flexible=True)

    assert_allclose(building.schedules.get(day=TOMORROW).expected_kw[[3, 12]], [40, 80], rtol=0.04)


def test_a_flexible_resource_without_a_meter_promises_nothing_and_says_so(building):
    building.resources.update(kind=Resource.Kind.FLEXIBLE_LOAD)

    plan_and_save(building, NOW)

    schedule = building.schedules.get(day=TOMORROW)
    assert not schedule.scheduled_kw.any()
    assert "no readings or estimate of its flexible load" in schedule.caveat


def test_a_building_without_readings_has_no_schedule(db):
    plan_and_save(make_building(), NOW)

    assert not Schedule.objects.exists()


def test_rating_hours_and_outages_shape_the_draft(building, staff):
    resource = building.resources.get()
    resource.rated_kw, resource.available_from, resource.available_until = 150, time(6), time(12)
    start = building.schedules.get(day=TOMORROW).start
    resource.outages.create(start=start + 9.5 * HOUR, end=start + 10.5 * HOUR)

    save_reviewed(resource, by=staff, now=NOW)
    run_jobs(NOW)

    schedule = building.schedules.get(day=TOMORROW)
    assert np.flatnonzero(schedule.scheduled_kw).tolist() == [6, 7, 8, 11]
    assert (schedule.scheduled_kw[8], schedule.indicative) == (150, False)


def test_a_new_resource_joins_at_the_next_gate_and_takes_only_the_spare_load(building):
    building.resources.update(rated_kw=150)
    other = Programme.objects.create(name="Reserve", interval_minutes=30)
    battery = building.resources.create(programme=other, kind="battery", rated_kw=100, stored_kwh=400)

    plan_and_save(building, NOW)

    assert battery.schedules.first().day == TOMORROW
    assert_allclose(battery.schedules.first().expected_kw[[6, 24]], [0, 50], atol=8)


def test_a_declared_closure_is_forecast_as_a_day_off(building):
    start = building.schedules.get(day=FRIDAY).start
    building.exclusions.create(kind=Exclusion.Kind.CLOSURE, start=start, end=start + DAY)

    plan_and_save(building, NOW)

    assert building.schedules.get(day=FRIDAY).expected_kw[12] == pytest.approx(100, rel=0.1)


def test_nothing_is_learnt_from_an_exclusion(building):
    send(building, NOW - 3 * DAY, NOW - DAY, now=NOW, scale=0.3)
    building.exclusions.create(kind=Exclusion.Kind.OUTAGE, start=NOW - 3 * DAY, end=NOW - DAY)

    run_jobs(NOW)

    assert_allclose(building.schedules.get(day=FRIDAY).expected_kw[[3, 12]], [100, 200], rtol=0.04)


def test_removing_a_resource_keeps_what_it_promised(building):
    remove(building.resources.get(), now=NOW)
    run_jobs(NOW)

    assert days(building.schedules.all()) == [10, 11]


def test_a_change_of_zone_promises_no_hour_twice(building):
    building.timezone = "Europe/Athens"
    building.save()
    building.resources.update(rated_kw=50)
    frozen_kw = scheduled_kw(building, TODAY)

    plan_and_save(building, NOW - 2 * HOUR)

    today = Grid.of_days(TODAY, TODAY, "Europe/London", 60)
    assert_array_equal(capacity_table(building.schedules.all(), today).total().scheduled_kw, frozen_kw)


def test_a_day_keeps_its_first_and_latest_forecast_and_the_gates(building):
    for hour in range(1, 5):
        send(building, NOW + (hour - 1) * HOUR, NOW + hour * HOUR)
        plan_and_save(building, NOW + hour * HOUR)

    runs = ForecastRun.objects.filter(origin__gte=NOW).order_by("origin")
    assert list(runs.values_list("origin", "at_gate")) == [
        (NOW, False),
        (GATE, True),
        (NOW + 4 * HOUR, False),
    ]
