import numpy as np
import pytest

from buildings.errors import InputError
from buildings.forecasts.models import DayScore, ForecastRun
from buildings.imports.models import Record
from buildings.imports.service import import_file, undo_import
from buildings.imports.uploads import follow_timezone, read_again
from buildings.metering.models import Import, Meter
from buildings.metering.readings import store_readings
from buildings.schedules import planning
from buildings.schedules.overrides import override
from tests.buildings.estimates import test_estimates
from tests.buildings.imports.files import csv_of, days_csv, stored
from tests.climate import weather
from tests.factories import DAY, HOUR, NOW, make_building, office_load, run_jobs, scheduled_building, send


@pytest.fixture(autouse=True)
def short_replay(db, monkeypatch):
    monkeypatch.setattr(planning, "REPLAY_DAYS", 2)


def bring(building, content, now=NOW, **how):
    return import_file(building, content, "meter.csv", now=now, **how).batch


def promises(building):
    return {each.day: each.scheduled_kw.tolist() for each in building.schedules.exclude(frozen_at=None)}


def actuals_kw(building):
    return np.concatenate([each.actual_kw for each in building.schedules.all()])


def test_what_an_import_replaced_counts_again():
    office = make_building()
    bring(office, days_csv(5, 3))
    batch = bring(office, days_csv(4, 1, minutes=30, times=2))

    undo_import(batch, now=NOW, user=None)
    undo_import(batch, now=NOW + HOUR, user=None)

    meter = office.meters.get()
    assert stored(office).values == pytest.approx(office_load(NOW - 5 * DAY, NOW - 3 * DAY).values)
    assert (meter.readings_start, meter.readings_end, meter.minutes) == (NOW - 5 * DAY, NOW - 3 * DAY, 60)
    assert (office.imports.count(), Import.including_undone.get(pk=batch.pk).undone_at) == (1, NOW)


def test_live_readings_outlast_an_import_that_had_them_first():
    office = make_building()
    batch = bring(office, days_csv(2, 0))
    assert send(office, NOW - DAY, NOW).count == 0

    undo_import(batch, now=NOW, user=None)

    assert (stored(office).start, len(stored(office))) == (NOW - DAY, 24)


def test_only_staff_undo_what_others_imported(owner, staff):
    batch = bring(make_building(), days_csv(2, 1), user=staff)
    with pytest.raises(InputError, match="Only staff"):
        undo_import(batch, now=NOW, user=owner)


def test_a_correction_and_its_undoing_refresh_all_but_the_promises():
    office = scheduled_building(days=21)
    run_jobs(NOW)

    def state():
        draft_kw = office.schedules.last().expected_kw.mean()
        return np.nanmean(actuals_kw(office)), draft_kw, DayScore.objects.last().checksum

    promised, before = promises(office), state()
    batch = bring(office, days_csv(3, 0, times=0.3))
    run_jobs(NOW)
    assert all(new != pytest.approx(old) for new, old in zip(state(), before, strict=True))
    assert office.alerts.unresolved().filter(kind="shortfall").exists()

    undo_import(batch, now=NOW, user=None)
    run_jobs(NOW)

    assert state() == pytest.approx(before)
    assert not office.alerts.filter(kind="shortfall").exists()
    assert promises(office) == promised


def test_undoing_the_only_import_leaves_a_new_building():
    office = make_building()
    batch = bring(office, days_csv(110, 100))
    run_jobs(NOW)
    assert (office.is_historic, bool(promises(office)), office.outlooks.exists()) == (True, True, True)

    undo_import(batch, now=NOW, user=None)
    run_jobs(NOW)

    office.refresh_from_db()
    assert not office.is_historic
    left = (office.meters, office.schedules, office.outlooks, office.alerts, ForecastRun.objects)
    assert [rows.count() for rows in left] == [0] * 5


def test_a_real_promise_and_its_forecast_outlast_the_only_import():
    office, after_gate = make_building(), NOW + 2 * HOUR
    batch = bring(office, days_csv(10, 0))
    run_jobs(NOW)
    planning.plan_and_save(office, after_gate)
    promise = office.schedules.exclude(frozen_at=None).get(replayed=False)

    undo_import(batch, now=after_gate, user=None)
    run_jobs(after_gate)

    assert promises(office) == {promise.day: promise.scheduled_kw.tolist()}
    assert (office.schedules.count(), office.alerts.unresolved().count()) == (1, 0)
    assert ForecastRun.objects.filter(at_gate=True).get().origin == promise.origin


def test_a_historic_building_goes_back_to_where_its_readings_now_end():
    office = make_building()
    bring(office, days_csv(130, 120))
    batch = bring(office, days_csv(120, 100))
    run_jobs(NOW)

    undo_import(batch, now=NOW, user=None)
    run_jobs(NOW)

    assert office.historic_until == NOW - 120 * DAY
    assert max(each.origin for each in office.schedules.all()) == NOW - 120 * DAY
    assert office.outlooks.get().origin == office.meters.get().trust.judged_at == NOW - 120 * DAY


def test_a_plan_made_before_an_undo_is_not_saved():
    office = make_building()
    bring(office, days_csv(6, 3))
    batch = bring(office, days_csv(3, 0, times=1000))
    plan = planning.make_plan(office, NOW)

    undo_import(batch, now=NOW, user=None)
    planning.save_plan(plan, NOW)

    assert not office.schedules.exists()


def test_estimates_go_with_the_temperatures_that_they_rest_on():
    office = make_building(flexible=True)
    bring(office, days_csv(5, 0))
    batch = bring(
        office, days_csv(5, 0, header="Time,Temperature (C)", times=0.1), kind=Meter.Kind.TEMPERATURE
    )
    run_jobs(NOW)
    assert office.estimate_fits.exists()

    undo_import(batch, now=NOW, user=None)

    assert not office.estimate_fits.exists()
    assert [meter.kind for meter in office.meters.all()] == ["total"]


def test_estimates_end_where_the_remaining_readings_do():
    now = test_estimates.NOW
    office = test_estimates.estimated()
    batch = bring(office, csv_of(office_load(now, now + DAY)), now=now + DAY)
    store_readings(office, {Meter.Kind.TEMPERATURE: weather(now, now + DAY)}, now=now + DAY)
    assert test_estimates.flexible_kw(office).end == now + DAY

    undo_import(batch, now=now + DAY, user=None)

    assert test_estimates.flexible_kw(office).end == now


def test_correcting_the_only_import_redoes_drafts_and_keeps_overrides(staff):
    office = make_building()
    batch = bring(office, days_csv(10, 0, times=1000))
    run_jobs(NOW)
    draft = office.schedules.last()
    period = {"start": draft.start, "end": draft.end}
    override(draft, **period, kw=42, reason="Service", seen_version=1, by=staff, now=NOW)
    Record.objects.update(choices={"unit": "W"})

    read_again(batch, user=staff, now=NOW, at_once=True)
    run_jobs(NOW)

    assert max(each.expected_kw.max() for each in office.schedules.all()) < 300
    assert set(office.schedules.get(day=draft.day).scheduled_kw) == {42}


def test_a_new_zone_counts_the_imports_whose_files_are_not_kept(staff):
    office = make_building()
    bring(office, days_csv(2, 1))
    store_readings(office, {Meter.Kind.TOTAL: office_load(NOW - DAY, NOW)}, now=NOW, source="loaded.csv")
    office.timezone = "Europe/Paris"

    assert follow_timezone(office, user=staff, now=NOW) == (1, 1)
