from datetime import timedelta

import numpy as np
import pytest
from django.core.exceptions import ValidationError

from buildings.appliances import reading, triggers
from buildings.appliances.service import remove_appliance, save_appliance
from buildings.bulk.portfolios import store_portfolio
from buildings.forecasts import appliances as for_schedules
from buildings.forecasts.fallback import current_fallbacks
from buildings.imports.service import undo_import
from buildings.jobs.models import Job
from buildings.jobs.runner import run_job
from buildings.metering.importing import read_folder
from buildings.portfolio.appliance_types import ApplianceType, defaults_of
from buildings.portfolio.models import Appliance, Programme, Resource
from buildings.schedules.planning import plan_and_save
from forecasting.series.grid import Grid
from tests.buildings.appliances.kitchen import add, cycling, empty_building, make_kitchen, plug_in
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs, send

pytestmark = pytest.mark.django_db
TOMORROW = (NOW + DAY).date()


def draft(building, kind="appliances"):
    return building.schedules.get(day=TOMORROW, resource__kind=kind)


def report(building, name):
    return next(each for each in reading.reports(building) if each.appliance.name == name)


def test_every_type_has_defaults_that_are_valid():
    for kind in ApplianceType.values:
        Appliance(name="New", type=kind, **defaults_of(kind)).full_clean(exclude=["building"])


def test_a_class_needs_its_limits():
    with pytest.raises(ValidationError) as raised:
        Appliance(name="New", flexibility="both").full_clean(exclude=["building"])
    assert set(raised.value.message_dict) == {"longest_off_minutes", "reducible_pct"}


def test_a_kitchen_with_only_plugs_is_scheduled_and_monitored_without_alerts():
    kitchen = make_kitchen()
    assert draft(kitchen).expected_kw == pytest.approx(1, abs=0.05)
    assert draft(kitchen).indicative
    assert kitchen.schedules.get(day=NOW.date()).actual_kw[:9] == pytest.approx(1, abs=0.05)
    assert kitchen.outlooks.get().expected_kw == pytest.approx(1, abs=0.05)
    assert report(kitchen, "Fish").fallback.reason == "too little data"
    assert not current_fallbacks([kitchen])
    assert not kitchen.alerts.exists()
    with pytest.raises(ValidationError, match="a resource already"):
        Resource(building=kitchen, programme=Programme.default(), name="More", kind="appliances").clean()


def test_pages_read_it_all_in_a_few_queries(django_assert_num_queries):
    kitchen, grid = make_kitchen(), Grid(NOW - HOUR, 30, 4)
    fish, oven = report(kitchen, "Fish"), report(kitchen, "Oven")
    with django_assert_num_queries(5):
        series = reading.series_over(kitchen, grid, NOW)
    assert series[fish.appliance.pk].metered_kw == pytest.approx(
        [1, 1, np.nan, np.nan], abs=0.05, nan_ok=True
    )
    assert series[fish.appliance.pk].offer.kw == pytest.approx(1 / 3, abs=0.02)
    assert not series[oven.appliance.pk].offer.kw.any()
    assert fish.cycles.duty == pytest.approx(1 / 3, abs=0.02)
    assert fish.duty.on_seconds.mean() == pytest.approx(20, abs=3)
    assert reading.hour_ahead_over(fish.appliance, Grid(NOW, 5, 12)).kw.mean() == pytest.approx(1, abs=0.1)


def test_both_horizons_are_scored_and_old_runs_are_dropped():
    kitchen = empty_building()
    oven = add(kitchen, "Oven", "oven", cycling(NOW - 3 * DAY, NOW))
    run_jobs(NOW)
    first = report(kitchen, "Oven")
    assert first.day_ahead.served.hours == first.day_ahead.persistence.hours > 0
    assert first.hour_ahead.served.hours == first.hour_ahead.persistence.hours > 48
    assert "no appliance is flexible" in draft(kitchen).caveat
    later = NOW + 40 * DAY
    plug_in(oven, cycling(later - HOUR, later), later)
    for job in Job.objects.filter(state="queued"):
        run_job(job.pk, lambda: later)
    Job.objects.exclude(kind=triggers.FORECAST).delete()
    run_jobs(later)
    assert not first.meter.forecasts.filter(origin__lte=NOW).exists()
    assert first.meter.forecasts.filter(hour_ahead=True, origin=later).exists()


def test_live_readings_bring_one_forecast_a_quarter_of_an_hour():
    fish = make_kitchen().appliances.get(name="Fish")
    Job.objects.all().delete()
    for minutes in (5, 10, 15):
        now = NOW + timedelta(minutes=minutes)
        plug_in(fish, cycling(now - timedelta(minutes=5), now), now)
        run_jobs(now)
    assert Job.objects.filter(kind=triggers.FORECAST).count() == 2
    assert not Job.objects.filter(kind="plan").exists()
    assert fish.meter.forecasts.filter(hour_ahead=True, origin__gt=NOW).get().origin == now


def test_silence_is_found_by_the_watch():
    kitchen, later = make_kitchen(), NOW + 25 * HOUR
    triggers.request_due_work(later)
    run_job(Job.objects.get(kind=triggers.FOLLOW, state="queued").pk, lambda: later)
    assert report(kitchen, "Fish").finding.condition == "silent"
    assert Job.objects.filter(kind="plan", state="queued").exists()


def test_watts_taken_as_kw_promise_nothing_until_the_import_is_undone():
    kitchen = make_kitchen()
    fish = kitchen.appliances.get(name="Fish")
    batch = plug_in(fish, cycling(NOW - 2 * DAY, NOW, 3000), source="fish.csv").batch
    run_jobs(NOW)
    assert "Watts may have been taken as kW" in report(kitchen, "Fish").finding.detail
    assert draft(kitchen).expected_kw == pytest.approx(2 / 3, abs=0.05)
    assert "Fish (readings too large)" in draft(kitchen).caveat
    undo_import(batch, now=NOW, user=None)
    run_jobs(NOW)
    assert draft(kitchen).expected_kw == pytest.approx(1, abs=0.05)
    assert max(run.kw[~np.isnan(run.kw)].max(initial=0) for run in fish.meter.forecasts.all()) < 4


def test_one_appliance_that_fails_stops_no_other(monkeypatch):
    kitchen, load = make_kitchen(), for_schedules.load_appliance_history
    monkeypatch.setattr(
        for_schedules,
        "load_appliance_history",
        lambda meter, *span: 1 / 0 if meter.appliance.name == "Fish" else load(meter, *span),
    )
    plan_and_save(kitchen, NOW)
    assert draft(kitchen).expected_kw == pytest.approx(2 / 3, abs=0.05)
    assert "Fish (forecast failed)" in draft(kitchen).caveat


def test_appliances_are_served_before_an_indicative_generator():
    office = make_building()
    send(office, NOW - 3 * DAY, NOW)
    run_jobs(NOW)
    whole_kw, today = draft(office, "generator").expected_kw, office.schedules.get(day=NOW.date())
    lights = add(office, "Lights", "lighting", cycling(NOW - DAY, NOW, 30))
    run_jobs(NOW)
    assert draft(office).expected_kw == pytest.approx(2, abs=0.1)
    assert draft(office, "generator").expected_kw + draft(office).expected_kw == pytest.approx(whole_kw)
    np.testing.assert_equal(office.schedules.get(day=NOW.date()).actual_kw, today.actual_kw)
    assert not current_fallbacks([office])[office.pk].meter.appliance
    lights.flexibility = "neither"
    save_appliance(lights, now=NOW)
    run_jobs(NOW)
    assert draft(office, "generator").expected_kw == pytest.approx(whole_kw)


def test_a_historic_building_is_replayed_again_with_its_new_appliance():
    office, end = make_building(), NOW - 100 * DAY
    send(office, end - 4 * DAY, end, now=NOW)
    run_jobs(NOW)
    add(office, "Lights", "lighting", cycling(end - 3 * DAY, end, 30))
    run_jobs(NOW)
    replayed = office.schedules.get(day=end.date(), resource__kind="appliances")
    assert replayed.is_frozen
    assert replayed.actual_kw[:8] == pytest.approx(2, abs=0.1)
    assert office.schedules.filter(day=end.date()).count() == 2


def write_site(folder, use, column):
    readings = cycling(NOW - 92 * DAY, NOW - 90 * DAY, 150)
    rows = (f"{at.isoformat()},{w:.1f}\n" for at, w in zip(readings.index, readings.values, strict=True))
    (folder / "one.csv").write_text(f"timestamp,{column}\n" + "".join(rows))
    (folder / "sites.csv").write_text(f"site,file,timezone,use\none,one.csv,Europe/London,{use}\n")
    return readings


@pytest.mark.parametrize(
    ("use", "column", "appliance_count", "mean_kw"), [("kettle", "w", 1, 0.05), ("freezer", "kw", 0, 50)]
)
def test_a_site_with_no_flexible_appliance_gets_a_generator(tmp_path, use, column, appliance_count, mean_kw):
    write_site(tmp_path, use, column)
    site = store_portfolio(read_folder(tmp_path, NOW), NOW)[0].building
    plan_and_save(site, NOW)
    assert (site.appliances.count(), site.resources.get().kind) == (appliance_count, "generator")
    assert site.schedules.last().expected_kw == pytest.approx(mean_kw, rel=0.1)


def test_a_site_whose_use_is_an_appliance_is_loaded_as_one_and_goes_with_it(tmp_path):
    readings = write_site(tmp_path, "refrigerator", "w")
    (change,) = store_portfolio(read_folder(tmp_path, NOW), NOW)
    site = change.building
    assert store_portfolio(read_folder(tmp_path, NOW), NOW)[0].count == 0
    plan_and_save(site, NOW)
    assert (site.appliances.get().type, site.resources.get().kind) == ("fridge", "appliances")
    assert site.historic_until == readings.end
    assert site.schedules.last().expected_kw == pytest.approx(0.05 * 5 / 18, rel=0.1)
    remove_appliance(site.appliances.get(), now=NOW)
    run_jobs(NOW)
    site.refresh_from_db()
    assert not site.is_historic
    assert not site.schedules.exists()
