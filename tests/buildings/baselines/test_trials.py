from dataclasses import replace

import numpy as np
import pytest

from buildings.baselines import alternatives, parameters, trials
from buildings.baselines.alternatives import request_alternatives
from buildings.baselines.models import StoredBaseline
from buildings.baselines.parameters import set_parameters
from buildings.baselines.placebos import Design, placebo_events
from buildings.baselines.trials import request_trial
from buildings.baselines.turns import GAVE_UP
from buildings.errors import InputError
from buildings.jobs.models import Job
from buildings.jobs.runner import run_job
from forecasting.baselines.methods import METHODS
from forecasting.programmes.presets import DEFAULT
from tests.buildings.baselines.making import EVENT, START, baseline, metered_building
from tests.factories import DAY, HOUR, NOW, run_jobs

pytestmark = pytest.mark.django_db

DESIGN = Design(first_hour=14, hours=2, event_count=5)


@pytest.fixture
def building(monkeypatch):
    monkeypatch.setattr(parameters, "METHODS", {name: METHODS[name] for name in ("pjm", "svr", "around")})
    building = metered_building(days=35)
    Job.objects.all().delete()
    return building


def run_one_job():
    (job,) = Job.objects.filter(state="queued")
    run_job(job.pk, lambda: NOW)


def test_placebos_are_the_latest_working_days_with_nothing_excluded(building):
    building.exclusions.create(kind="recovery", start=START - DAY + 8 * HOUR, end=START - DAY + 9 * HOUR)

    days = [start.day for start in placebo_events(building, DESIGN, NOW)]
    all_days = [
        start.day for start in placebo_events(building, replace(DESIGN, working_days_only=False), NOW)
    ]

    assert (days, all_days) == ([3, 4, 5, 6, 10], [5, 6, 7, 8, 10])


@pytest.mark.parametrize("days", [2, 24])
def test_a_trial_with_too_few_days_is_refused(days):
    with pytest.raises(InputError, match="needs 5 ordinary days"):
        request_trial(metered_building(days=days), DESIGN, now=NOW)


def test_a_trial_gives_the_baselines_that_real_events_would_have_had(building):
    trial = request_trial(building, DESIGN, now=NOW)
    run_jobs(NOW)

    entries = {entry.method: entry for entry in trial.entries.all()}
    for name in ("pjm", "around"):
        real_kw = [baseline(building, name, period=(grid.start, grid.end)).kw for grid in trial.grids]
        assert entries[name].kw == pytest.approx(np.concatenate(real_kw))
    assert np.isnan(entries["svr"].kw).all()
    assert "temperature" in entries["svr"].reason
    assert not StoredBaseline.objects.exists()


def test_one_job_waits_at_a_time_and_a_slow_method_takes_several_turns(building, monkeypatch):
    monkeypatch.setattr(trials, "TURN_SECONDS", 0)
    trial = request_trial(building, DESIGN, now=NOW)

    for _ in range(6):
        run_one_job()

    assert [entry.done_count for entry in trial.entries.all()] == [5, 1, 0]


def test_a_method_that_keeps_failing_is_given_up_and_the_rest_go_on(building, monkeypatch):
    trial = request_trial(building, DESIGN, now=NOW)
    with monkeypatch.context() as patch:
        patch.setattr(trials, "method_with", lambda *_: 1 / 0)
        for _ in range(3):
            run_one_job()
    run_jobs(NOW)

    assert trial.entries.first().reason == GAVE_UP
    assert np.isfinite(trial.entries.last().kw).all()


def test_a_programmes_own_rule_is_tried_when_no_method_is_the_same(building):
    programme, rule = building.resources.get().programme, replace(METHODS["pjm"], adjustment=None)
    terms = replace(DEFAULT, baseline=rule).to_json()
    programme.terms_versions.create(number=1, first_day=NOW.date(), terms=terms, made_at=NOW)

    entry = request_trial(building, DESIGN, now=NOW).entries.first()

    assert (entry.method, entry.parameters) == (f"programme-{programme.pk}", rule.to_json())


def test_asking_again_replaces_an_alternative_with_todays_parameters(building, staff):
    request_alternatives(building, EVENT, ["pjm", "around"], now=NOW)
    run_jobs(NOW)
    set_parameters("pjm", replace(METHODS["pjm"], adjustment=None), by=staff, now=NOW)

    request_alternatives(building, EVENT, ["pjm"], now=NOW)
    run_jobs(NOW)

    assert StoredBaseline.objects.count() == 2
    assert building.alternatives.get(method="pjm").baseline.working["adjustment"] is None
    assert list(trials.programme_rules(building, NOW).values()) == [METHODS["pjm"]]


def test_an_alternative_that_keeps_failing_gets_a_reason(building, monkeypatch):
    monkeypatch.setattr(alternatives, "make_baseline", lambda *_, **__: 1 / 0)
    request_alternatives(building, EVENT, ["pjm"], now=NOW)

    for _ in range(3):
        run_one_job()

    failed = building.alternatives.get(asked_at=None).baseline
    assert (failed.reason, np.isnan(failed.kw).tolist()) == (GAVE_UP, [True, True])
