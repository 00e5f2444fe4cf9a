"""A building that offers flexible load and has no sub-meter, from its readings to its promise."""

import numpy as np
import pytest

from buildings.estimates import triggers
from buildings.estimates.refitting import changed_fits
from buildings.estimates.stored import estimates_between
from buildings.estimates.triggers import FIT, request_due_fits
from buildings.forecasts.history import load_histories
from buildings.jobs.models import Job
from buildings.jobs.runner import run_job
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of, store_readings
from forecasting.series.faults import find_faults
from forecasting.series.intervals import IntervalSeries
from tests.climate import office, weather
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs

pytestmark = pytest.mark.django_db
NOW = NOW + 42 * DAY  # In July, when there is cooling to shed.


def send(building, start, end, *, scale=1.0, temp_c=None, notify=True, **plant):
    total, temperature = office(start, end, **plant)[0], weather(start, end)
    channels = {
        Meter.Kind.TOTAL: IntervalSeries(total.start_minutes, total.minutes, scale * total.values),
        Meter.Kind.TEMPERATURE: IntervalSeries.of(total.start_minutes, 60, [temp_c] * len(total))
        if temp_c
        else temperature,
    }
    store_readings(building, channels, now=max(end, NOW), notify=notify)


def run_fits(now=NOW):
    """Run the estimate's jobs, and spare the test the forecasts."""
    request_due_fits(now)
    Job.objects.exclude(kind=FIT).delete()
    while job := Job.objects.filter(kind=FIT, state=Job.State.QUEUED).first():
        run_job(job.pk, lambda: now)
        job.refresh_from_db()
        assert job.state == Job.State.DONE, job.error


def estimated(site="office", *, flexible=True, days=80, **plant):
    building = make_building(site, flexible=flexible)
    send(building, NOW - days * DAY, NOW, **plant)
    run_fits()
    return building


def flexible_kw(building, start=NOW - 99 * DAY, end=NOW + 99 * DAY):
    return blocks.read(meters_of(building).get(Meter.Kind.FLEXIBLE), start, end)


def test_the_promise_rests_on_the_cautious_figure():
    """Two weeks hold too little weather to say how often it is kept. `test_promises.py` does that."""
    building = make_building(flexible=True)
    send(building, NOW - 90 * DAY, NOW, heating=4)

    run_jobs(NOW)

    assert str(meters_of(building)["flexible"]) == "Flexible load (cautious estimate)"
    past = building.schedules.filter(end__lte=NOW)
    assert all(each.estimated for each in past)
    promised_kw = np.concatenate([each.scheduled_kw for each in past])
    true_kw = np.concatenate([office(each.start, each.end, heating=4)[1].values for each in past])
    actual_kw = np.concatenate([each.actual_kw for each in past])
    assert 0.05 * true_kw.mean() < promised_kw.mean() < actual_kw.mean() < true_kw.mean()
    _, estimate = estimates_between(building, NOW - 9 * DAY, NOW)
    assert flexible_kw(building, NOW - 9 * DAY).values == pytest.approx(estimate.low_kw, abs=0.01)


def test_it_keeps_up_with_readings_without_a_job_and_falls_with_the_load():
    usual, halved = estimated("usual"), estimated("halved")
    Job.objects.all().delete()

    send(usual, NOW, NOW + DAY, temp_c=24)
    send(halved, NOW, NOW + DAY, temp_c=24, scale=0.4)

    assert flexible_kw(usual).end == NOW + DAY
    assert 0 < flexible_kw(halved, NOW).values.mean() < 0.45 * flexible_kw(usual, NOW).values.mean()
    assert not Job.objects.filter(kind=FIT).exists()


def test_live_estimates_are_those_that_an_import_would_give():
    live, imported = estimated("live"), make_building("imported", flexible=True)
    for day in range(15):
        run_fits(NOW + day * DAY - 8 * HOUR)
        send(live, NOW + max(day * DAY - 9 * HOUR, 0 * HOUR), NOW + (day + 1) * DAY - 9 * HOUR)
    end = NOW + 15 * DAY - 9 * HOUR
    send(imported, NOW - 80 * DAY, end)
    run_fits(end)

    assert live.estimate_fits.last().first_day > NOW.date()
    assert flexible_kw(live).values == pytest.approx(flexible_kw(imported).values, abs=0.01)


def test_a_mild_spell_is_not_taken_for_a_dead_meter():
    building = make_building(flexible=True)
    send(building, NOW - 120 * DAY, NOW, heating=6)
    run_fits()
    send(building, NOW, NOW + 30 * DAY, temp_c=24)

    send(building, NOW + 30 * DAY, NOW + 33 * DAY, temp_c=13)

    assert flexible_kw(building, NOW + 32 * DAY).values.max() < 0.01
    assert find_faults(flexible_kw(building)) == []


def test_a_sub_meter_takes_over_and_is_never_mixed_with_the_estimate():
    building = estimated()
    derived = meters_of(building)["flexible"]
    derived.fallback_periods.create(reason="too little data", started_at=NOW)
    measured = office(NOW - 3 * HOUR, NOW)[0]

    store_readings(building, {Meter.Kind.FLEXIBLE: measured}, now=NOW)
    send(building, NOW, NOW + HOUR)
    run_fits()

    meter = meters_of(building)["flexible"]
    assert not meter.is_estimate
    assert load_histories(building, NOW, NOW)[meter].load_kw.values.tolist() == measured.values.tolist()
    assert not derived.blocks.exists()
    assert not derived.fallback_periods.filter(ended_at=None).exists()


@pytest.mark.parametrize(
    ("case", "doubt"), [({"cooling": 0}, "does not follow"), ({"days": 20}, "needs 28 days")]
)
def test_where_it_cannot_tell_there_is_no_flexible_load(case, doubt):
    building = estimated(**case)

    assert doubt in building.estimate_fits.last().doubt
    assert "flexible" not in meters_of(building)


def test_a_correction_that_removes_the_response_withdraws_the_estimate():
    building = estimated()

    send(building, NOW - 80 * DAY, NOW, cooling=0)
    run_fits()

    assert "flexible" not in meters_of(building)


def test_the_meter_follows_the_resource():
    building = estimated(flexible=False)
    assert building.estimate_fits.last().model
    assert "flexible" not in meters_of(building)

    resource = building.resources.create(programme=building.resources.get().programme, kind="flexible_load")
    run_fits()
    assert flexible_kw(building).start < NOW - 35 * DAY

    resource.delete()
    run_fits()
    assert "flexible" not in meters_of(building)


def test_only_a_change_to_its_data_has_a_fit_made_again():
    building = estimated()
    assert changed_fits(building, NOW) == []
    before = building.estimate_fits.last().day_count

    building.exclusions.create(kind="outage", start=NOW - 30 * DAY, end=NOW - 25 * DAY)
    run_fits()

    assert building.estimate_fits.last().day_count == before - 5


def test_an_import_has_its_estimate_without_a_worker(django_capture_on_commit_callbacks):
    building = make_building(flexible=True)

    with django_capture_on_commit_callbacks(execute=True):
        send(building, NOW - 80 * DAY, NOW, notify=False)

    assert flexible_kw(building).end == NOW
    assert not Job.objects.exists()


def test_due_fits_are_asked_for_a_few_at_a_time(monkeypatch):
    monkeypatch.setattr(triggers, "MOST_WAITING", 2)
    for site in "abc":
        send(make_building(site), NOW - DAY, NOW, notify=False)

    request_due_fits(NOW)
    request_due_fits(NOW)
    assert Job.objects.count() == 2

    run_fits()
    request_due_fits(NOW)
    assert Job.objects.filter(kind=FIT).count() == 3


def test_a_building_with_an_estimate_can_be_deleted():
    estimated().delete()

    assert not Meter.objects.exists()
