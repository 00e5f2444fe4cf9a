from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from benchmarks.portfolio import copy_building
from buildings.alerts.models import Alert
from buildings.imports.service import import_file
from buildings.jobs.queue import start_minute
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.schedules.deviations import alert_on_portfolio
from buildings.schedules.models import Schedule
from buildings.schedules.monitoring import monitor_building
from buildings.schedules.planning import plan_and_save
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.buildings.imports.files import csv_of
from tests.factories import DAY, HOUR, NOW, office_load, run_jobs, scheduled_building, send

TODAY = date(2025, 6, 11)


def live_through(buildings, first_hour, end_hour, **load):
    """Send each hour's readings as it ends, with the workers and the scheduler running."""
    for hour in range(first_hour, end_hour):
        now = NOW + (hour + 1) * HOUR
        for building in buildings:
            send(building, now - HOUR, now, **load)
        start_minute(now)
        run_jobs(now)


def send_flat(building, kw, hours, start=NOW):
    readings = IntervalSeries.on_grid(Grid(start, 60, hours), [kw] * hours)
    store_readings(building, {Meter.Kind.TOTAL: readings}, now=readings.end)
    run_jobs(readings.end)


def kinds():
    return sorted(Alert.objects.values_list("kind", flat=True))


def test_a_healthy_day_raises_nothing(building):
    live_through([building], 0, 12)

    assert kinds() == []
    schedule = building.schedules.get(day=TODAY)
    assert_array_equal(schedule.actual_kw[:21], office_load(schedule.start, NOW + 12 * HOUR).values)
    assert np.isnan(schedule.actual_kw[21:]).all()


@pytest.mark.parametrize(("duration_minutes", "meter_minutes"), [(180, 60), (60, 15), (120, 5)])
def test_a_halved_load_is_alerted_within_the_set_duration(db, duration_minutes, meter_minutes):
    building, hours = scheduled_building(duration_minutes=duration_minutes), duration_minutes // 60

    live_through([building], 0, hours - 1, scale=0.5, minutes=meter_minutes)
    assert kinds() == []
    live_through([building], hours - 1, hours, scale=0.5, minutes=meter_minutes)

    alert = Alert.objects.get()
    assert (alert.kind, alert.started_at, alert.opened_at) == ("shortfall", NOW, NOW + hours * HOUR)
    assert alert.deviation_kw == pytest.approx(-95, abs=10)
    assert alert.resolved_at is None


def test_a_shortfall_is_one_alert_that_resolves_itself(building):
    live_through([building], 0, 4, scale=0.5)
    live_through([building], 4, 5)
    live_through([building], 5, 6, scale=0.5)
    live_through([building], 6, 9)

    assert list(Alert.objects.values_list("started_at", "resolved_at")) == [(NOW, NOW + 6 * HOUR)]


def test_a_doubled_load_is_a_surplus(building):
    live_through([building], 0, 3, scale=2)

    assert kinds() == ["surplus"]


def test_silence_after_a_file_asks_for_a_newer_one(building):
    import_file(building, csv_of(office_load(NOW, NOW + 2 * HOUR)), "meter.csv", now=NOW + 2 * HOUR)

    live_through([], 6, 7)

    assert "Import a newer one" in Alert.objects.get(kind="silent").likely_cause


def test_late_data_is_a_silent_meter_and_no_shortfall(building):
    live_through([], 0, 3)
    assert kinds() == []
    live_through([], 3, 6)
    assert (Alert.objects.unresolved().get().kind, Alert.objects.get().started_at) == ("silent", NOW)
    assert "its connection is down" in Alert.objects.get().likely_cause

    send(building, NOW, NOW + 6 * HOUR)
    run_jobs(NOW + 6 * HOUR)

    assert list(Alert.objects.values_list("kind", "resolved_at")) == [("silent", NOW + 6 * HOUR)]


def test_an_hour_is_unknown_until_its_readings_reach_its_end(building):
    send(building, NOW, NOW + timedelta(minutes=45), now=NOW + HOUR, minutes=15)
    run_jobs(NOW + HOUR)

    assert np.isnan(building.schedules.get(day=TODAY).actual_kw[9])


def test_corrected_readings_resolve_a_shortfall(building):
    live_through([building], 0, 3, scale=0.5)

    send(building, NOW, NOW + 3 * HOUR)
    run_jobs(NOW + 3 * HOUR)

    assert Alert.objects.get().resolved_at == NOW + 3 * HOUR


def test_a_stuck_meter_is_alerted_until_it_moves(building):
    send_flat(building, 187.5, hours=7)
    assert (Alert.objects.unresolved().get().kind, Alert.objects.get().started_at) == ("stuck", NOW)

    live_through([building], 7, 8)

    assert Alert.objects.get().resolved_at == NOW + 7 * HOUR


def test_a_dead_meter_is_named_as_the_cause_of_its_shortfall(building):
    send_flat(building, 0, hours=4)

    assert "looks dead" in Alert.objects.get(kind="shortfall").likely_cause
    assert Alert.objects.unresolved().filter(kind="dead").exists()


def test_a_meter_that_stays_dead_for_weeks_stays_alerted(building):
    send_flat(building, 0, hours=35 * 24)

    monitor_building(building, since=NOW + 35 * DAY, now=NOW + 35 * DAY)

    assert Alert.objects.get(kind="dead").resolved_at is None


def test_an_impossible_spike_is_not_availability(building):
    send_flat(building, 1e6, hours=1)

    assert np.isnan(building.schedules.get(day=TODAY).actual_kw[9])


def test_an_outage_after_the_gate_is_a_shortfall_with_its_cause(building):
    building.resources.get().outages.create(start=NOW, end=NOW + DAY)

    live_through([building], 0, 3)

    assert "has an outage" in Alert.objects.get(kind="shortfall").likely_cause


def test_a_closure_after_the_gate_is_a_shortfall_with_its_cause(building):
    building.exclusions.create(kind="closure", start=NOW, end=NOW + DAY)
    send(building, NOW, NOW + 3 * HOUR, scale=0.3)

    monitor_building(building, since=NOW, now=NOW + 3 * HOUR)

    assert Alert.objects.get(kind="shortfall").likely_cause == "The building has a declared closure."


@pytest.mark.parametrize(("model", "is_blamed"), [("persistence", True), ("advisor", False)])
def test_only_a_caveat_from_persistence_is_put_down_to_fallback(building, model, is_blamed):
    building.schedules.update(model=model, caveat="There was little to go on.")
    send(building, NOW, NOW + 3 * HOUR, scale=0.3)

    monitor_building(building, since=NOW, now=NOW + 3 * HOUR)

    assert ("fallback" in Alert.objects.get(kind="shortfall").likely_cause) == is_blamed


def test_the_portfolios_alert_names_those_that_fell_short_though_they_made_up_for_it_between(building):
    copy_building(building, [0])
    for schedule in Schedule.objects.filter(day=TODAY):
        ratios = np.r_[np.ones(9), 0.8, 0.8, 0.8, 1.6, 1.6, 0.8, np.full(9, np.nan)]
        schedule.actual_kw = ratios * schedule.scheduled_kw
        schedule.save()

    alert_on_portfolio(since=NOW, until=NOW + 6 * HOUR)

    assert building.name in Alert.objects.get(kind="shortfall").likely_cause


def test_a_change_of_rule_does_not_rewrite_past_availability(building):
    before_kw = building.schedules.get(day=TODAY).actual_kw
    building.resources.update(rated_kw=10)

    plan_and_save(building, NOW)

    assert_array_equal(building.schedules.get(day=TODAY).actual_kw, before_kw)


def test_the_portfolio_is_alerted_on_a_dip_that_each_building_tolerates(building):
    live_through([building, scheduled_building("annex")], 0, 3, scale=0.83)

    alert = Alert.objects.get()
    assert (alert.building, alert.kind, alert.resolved_at) == (None, "shortfall", None)
    assert "Annex" in alert.likely_cause


def test_a_silent_building_is_no_portfolio_shortfall(building):
    others = [scheduled_building("annex"), scheduled_building("depot")]

    live_through(others, 0, 4)

    assert kinds() == ["silent"]


def test_a_slow_job_does_not_undo_what_was_found_meanwhile(building):
    live_through([building], 0, 3, scale=0.5)

    plan_and_save(building, NOW + 3 * HOUR - timedelta(seconds=1))

    assert Alert.objects.get().resolved_at is None
    assert building.schedules.get(day=TODAY).actual_kw[11] == pytest.approx(100, rel=0.1)
