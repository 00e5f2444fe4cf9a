from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose

from buildings.forecasts.models import DayScore, ForecastRun, Trust
from buildings.forecasts.runs import BuildingForecasts, Request
from buildings.forecasts.stored import drivers_over, forecast_over
from buildings.schedules.planning import plan_and_save
from forecasting.series.grid import Grid
from tests.factories import DAY, HOUR, NOW, make_building, office_load, run_jobs, scheduled_building, send

pytestmark = pytest.mark.django_db
MONDAY = date(2025, 6, 9)
MONDAY_HOURS = Grid.of_days(MONDAY, MONDAY, "Europe/London", 60)


def monday():
    return DayScore.objects.get(day=MONDAY, meter__kind="total")


def test_replayed_days_are_scored_at_once_beside_persistence_from_the_same_gate():
    building = scheduled_building(replay_days=4)

    run = ForecastRun.objects.get(at_gate=True, start=MONDAY_HOURS.start)
    actual_kw = office_load(run.start, run.end).values
    last_week_kw = office_load(run.start - 7 * DAY, run.end - 7 * DAY).values
    assert monday().served.mae_kw == pytest.approx(np.abs(actual_kw - run.kw).mean())
    assert monday().persistence.mae_kw == pytest.approx(np.abs(actual_kw - last_week_kw).mean())
    assert monday().model_version == run.model_version != ""
    trust = Trust.objects.get(meter__building=building, meter__kind="total")
    assert (trust.day_count, trust.served.hours) == (3, 72)  # Today has not ended.


def test_corrected_readings_and_exclusions_score_a_day_again():
    building = scheduled_building(replay_days=4)
    before = monday()

    send(building, MONDAY_HOURS.start, MONDAY_HOURS.end, now=NOW, scale=0.5)
    run_jobs(NOW)
    assert monday().served.mope_pct == pytest.approx(100, abs=5)
    assert Trust.objects.get(meter__kind="total").served.bias_kw < -15

    outage = building.exclusions.create(
        kind="outage", start=MONDAY_HOURS.start, end=MONDAY_HOURS.end - 4 * HOUR
    )
    plan_and_save(building, NOW)
    assert monday().served.hours == monday().persistence.hours == 4

    outage.delete()
    send(building, MONDAY_HOURS.start, MONDAY_HOURS.end, now=NOW)
    run_jobs(NOW)
    assert monday().served == before.served


def test_late_readings_are_scored_when_they_come():
    building = scheduled_building(now=NOW - 2 * DAY)

    plan_and_save(building, NOW)
    assert monday().served.hours == 9

    send(building, NOW - 2 * DAY, NOW)
    run_jobs(NOW)
    assert monday().served.hours == 24


def test_days_of_a_dead_meter_are_not_held_against_the_model():
    building = make_building()
    send(building, NOW - 30 * DAY, MONDAY_HOURS.start)
    send(building, MONDAY_HOURS.start, NOW, scale=0)

    plan_and_save(building, NOW, replay_days=4)

    assert monday().served.hours == 0
    assert Trust.objects.get(meter__kind="total").day_count == 1


def test_an_outlook_that_is_not_saved_leaves_no_trace():
    building = make_building()
    send(building, NOW - 30 * DAY, NOW)
    month = Request(NOW, NOW, NOW + 31 * DAY, at_gate=False)

    forecast = BuildingForecasts(building, [month], 60, NOW)[month].loads["total"]

    assert (len(forecast.kw), forecast.fallback) == (31 * 24, None)
    assert not ForecastRun.objects.exists()
    assert not Trust.objects.exists()


def test_the_week_is_still_forecast_by_the_model_when_readings_are_nearly_stale():
    building = scheduled_building()

    plan_and_save(building, NOW + 47 * HOUR)

    run = ForecastRun.objects.get(origin=NOW + 47 * HOUR, meter__kind="total")
    assert (run.fallback_reason, bool(run.drivers)) == ("", True)


def test_a_slow_plan_does_not_put_back_older_figures():
    building = scheduled_building(replay_days=4)
    old = Request(NOW - 2 * DAY, NOW - 2 * DAY, NOW, at_gate=False)

    BuildingForecasts(building, [old], 60, NOW - 2 * DAY).save(NOW)

    assert Trust.objects.get(meter__kind="total").day_count == 3


def test_the_stored_drivers_add_up_to_the_forecast_on_frozen_days_and_drafts():
    building = scheduled_building()
    send(building, NOW, NOW + HOUR / 2, minutes=30)
    plan_and_save(building, NOW + 3 * HOUR)
    meter, grid = building.meters.get(kind="total"), Grid.spanning(NOW - DAY, NOW + 4 * DAY, 60)

    drivers_kw = drivers_over(meter, grid)

    assert len(drivers_kw) > 2
    assert_allclose(sum(drivers_kw.values()), forecast_over(meter, grid).kw, equal_nan=False)
    assert meter.forecasts.filter(at_gate=False).exclude(drivers=[]).count() == 1
