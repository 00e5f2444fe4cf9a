import os
import subprocess
import sys

import pytest
import time_machine

from buildings.advice import cache, triggers
from buildings.advice.cache import NeedsFitting, advisor_of
from buildings.advice.changes import save_preferences
from buildings.advice.current import current_at
from buildings.advice.fitting import make_fit
from buildings.advice.models import Fit, Preferences
from buildings.advice.steps import step_minutes_of
from buildings.metering.declaring import remove_part
from tests import factories
from tests.buildings.advice.office import STEP, called, declared_office, send, tick, work
from tests.factories import DAY, NOW


def is_fit_asked(building):
    return building.jobs.filter(kind=triggers.FIT, state="queued").exists()


def test_it_learns_from_test_days_although_they_are_outages(office):
    fit = Fit.objects.get()

    assert office.exclusions.filter(kind="outage").count() == 8
    assert (fit.method, fit.minutes, fit.reason, fit.lacking) == ("mbcrf", 30, "", [])
    assert fit.evidence["error_kw"] < fit.evidence["error_without_controls_kw"] / 3
    assert fit.evidence["importances_kw"][0][0] == "Lights"


def test_controls_that_never_moved_are_each_said_to_lack_variation(db):
    building = declared_office()
    send(building, NOW - 10 * DAY, NOW)
    work(NOW)

    assert Fit.objects.get().lacking == [control.pk for control in building.controls.all()]
    assert "moved enough" in current_at(building, NOW).detail


def test_without_readings_of_the_controls_it_says_to_send_some(db):
    building = declared_office()
    factories.send(building, NOW - 3 * DAY, NOW)

    assert "Import their history" in make_fit(building, NOW).reason


@pytest.mark.parametrize(("meter_minutes", "minutes"), [(1, 5), (15, 15), (60, 60), (120, None)])
def test_the_step_is_the_meters_and_five_minutes_at_the_finest(db, meter_minutes, minutes):
    building = declared_office()
    factories.send(building, NOW - DAY, NOW, minutes=meter_minutes)

    assert step_minutes_of(building) == minutes


def test_live_readings_bring_a_fit_only_once_it_is_a_week_old(office):
    send(office, NOW, NOW + STEP)
    assert not is_fit_asked(office)

    send(office, NOW + STEP, NOW + 7 * DAY)
    assert is_fit_asked(office)


def test_older_history_brings_a_fit(office):
    send(office, NOW - 40 * DAY, NOW - 28 * DAY)

    assert is_fit_asked(office)


def test_a_closure_declared_in_the_past_brings_a_fit(office):
    with time_machine.travel(NOW, tick=False):
        office.exclusions.create(kind="closure", start=NOW + DAY, end=NOW + 2 * DAY)
        assert not is_fit_asked(office)
        office.exclusions.create(kind="closure", start=NOW - 2 * DAY, end=NOW - DAY)

    assert is_fit_asked(office)


def test_a_building_with_a_model_and_test_days_can_be_deleted(office):
    office.delete()

    assert not Fit.objects.exists()


def test_a_tampered_model_is_never_opened_and_is_fitted_again(office):
    Fit.objects.update(blob=bytes(Fit.objects.get().blob)[:32] + b"cos\nabort\n(tR.")
    with pytest.raises(NeedsFitting):
        advisor_of(office)

    called(office)

    assert current_at(office, NOW).status == "coming"


def test_a_model_from_other_code_is_not_used(office, monkeypatch):
    monkeypatch.setattr(cache, "_code", lambda: "a later version")

    with pytest.raises(NeedsFitting):
        advisor_of(office)


def test_a_removed_zone_voids_the_model_and_a_changed_limit_does_not(office):
    office.zones.update(high_c=25)
    assert advisor_of(office).model.minutes == 30

    remove_part(office.zones.get(), now=NOW)

    assert is_fit_asked(office)
    with pytest.raises(NeedsFitting):
        advisor_of(office)


def test_another_method_is_fitted_when_chosen(office):
    save_preferences(Preferences(building=office, method="mbcrt"), now=NOW)
    tick(NOW)

    assert advisor_of(office).model.method == "mbcrt"


def test_what_the_urgent_worker_runs_needs_no_scikit_learn(office, tmp_path):
    (tmp_path / "advisor").write_bytes(bytes(Fit.objects.get().blob)[32:])
    script = """
import pickle, sys, django
django.setup()
from buildings.jobs.kinds import job_kinds
assert {job_kinds()[name].queue for name in ("advise", "note set points", "watch advice")} == {"urgent"}
assert job_kinds()["fit advisor"].queue == "models"
import buildings.advice.live, buildings.advice.applied, buildings.demo.jobs
pickle.load(open(sys.argv[1], "rb"))
assert "sklearn" not in sys.modules
"""
    environment = os.environ | {"FLEXDESK_HOME": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    child = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "advisor"], env=environment, capture_output=True, text=True
    )

    assert child.returncode == 0, child.stderr
