from datetime import date
from functools import partial

import pytest

from buildings.forecasts import selection as selecting
from buildings.forecasts.models import FallbackPeriod, Selection, Trust
from buildings.forecasts.selection_queue import PACE, RETRY_AFTER, request_selection, start_due_selection
from buildings.jobs.models import Job
from buildings.jobs.queue import start_minute
from buildings.jobs.runner import run_job
from buildings.schedules.planning import plan_and_save
from buildings.schedules.triggers import request_plan
from forecasting.load.tuned_trees.search import Effort
from forecasting.load.tuned_trees.tuning import tune
from tests.factories import DAY, HOUR, NOW, run_jobs, scheduled_building, send_daily

pytestmark = pytest.mark.django_db
GATE, MINUTE = NOW + HOUR, HOUR / 60


@pytest.fixture(autouse=True)
def quick_tuning(monkeypatch):
    monkeypatch.setattr(selecting, "tune", partial(tune, effort=Effort(draws=1, folds=(1,))))


def idle_building(site="office", **options):
    building = scheduled_building(site, **options)
    Job.objects.all().delete()
    return building


def ask(building, now=NOW):
    request_selection(building.meters.get(kind="total"), Selection.Trigger.ASKED, now)
    start_due_selection(now)


def started():
    return list(Job.objects.filter(kind="select").order_by("pk").values_list("building__site", flat=True))


def test_a_clear_winner_serves_until_its_win_is_gone(spoil_blend, monkeypatch):
    spoil_blend(NOW - 40 * DAY, NOW)
    building = idle_building(days=130)

    ask(building)
    run_jobs(NOW)
    plan_and_save(building, NOW)

    first = Selection.objects.get()
    assert {entry["model"] for entry in first.entries} == {"blend", "ridge", "tuned-trees", "persistence"}
    assert building.schedules.last().model == first.model in ("ridge", "tuned-trees")
    assert date.fromisoformat(first.tuning_report["evaluation"]["to"]) < first.first_day - DAY

    spoil_blend(NOW, NOW)
    monkeypatch.setattr(selecting, "tune", lambda *_: None)
    ask(building, NOW + MINUTE)
    run_jobs(NOW + MINUTE)
    plan_and_save(building, NOW + MINUTE)

    assert building.schedules.last().model == "blend"
    assert Selection.objects.first().reason.startswith("The default returns")


def test_a_short_history_keeps_the_default_and_says_why():
    ask(idle_building(days=20))
    run_jobs(NOW)

    selection = Selection.objects.get()
    assert (selection.model, selection.entries) == ("blend", [])
    assert "needs 14 days" in selection.reason
    assert "too few readings" in selection.withdrawn["tuned-trees"]


def test_the_others_are_compared_when_tuning_fails(monkeypatch):
    monkeypatch.setattr(selecting, "tune", lambda *_: 1 / 0)
    ask(idle_building(days=60))
    run_jobs(NOW)

    selection = Selection.objects.get()
    assert len(selection.entries) == 3
    assert "ZeroDivisionError" in selection.withdrawn["tuned-trees"]


def test_persistence_that_wins_is_a_fallback_until_the_model_has_caught_up():
    building = idle_building(days=130)
    period = {"first_day": date(2025, 5, 14), "last_day": date(2025, 6, 10), "day_count": 28}
    building.meters.get(kind="total").selections.create(model="persistence", made_at=NOW, **period)

    plan_and_save(building, NOW)
    assert FallbackPeriod.objects.get(ended_at=None).reason == "worse than persistence"

    send_daily(building, NOW, NOW + 11 * DAY)
    plan_and_save(building, NOW + 11 * DAY)
    assert building.schedules.last().model == "blend"


def test_none_starts_near_a_gate_or_behind_a_backlog():
    building = idle_building(days=20)

    ask(building, GATE - 5 * MINUTE)
    start_due_selection(GATE + MINUTE)
    request_plan(building, GATE + MINUTE)
    start_due_selection(GATE + 10 * MINUTE)

    assert started() == []


def test_after_downtime_the_missed_gates_go_first():
    building, later = idle_building(days=20), GATE + 30 * MINUTE
    request_selection(building.meters.get(kind="total"), Selection.Trigger.DRIFT, NOW)

    start_minute(later)
    run_jobs(later)
    assert started() == []

    start_minute(later + MINUTE)
    run_jobs(later + MINUTE)
    assert Selection.objects.get().trigger == "drift"


def test_a_plan_that_is_asked_for_later_still_goes_first():
    building = idle_building(days=20)
    ask(building)
    request_plan(building, NOW)

    run_job(Job.objects.get(kind="select").pk, lambda: NOW)

    assert not Selection.objects.exists()
    assert [job.kind for job in Job.objects.filter(state="queued").order_by("pk")] == ["plan", "select"]


def test_one_that_waited_until_a_gate_runs_after_it():
    ask(idle_building(days=20))

    run_jobs(GATE - MINUTE)
    assert not Selection.objects.exists()

    start_due_selection(GATE + 10 * MINUTE)
    run_jobs(GATE + 10 * MINUTE)
    assert Selection.objects.get().trigger == "asked"


def test_routine_waits_a_day_and_goes_one_at_a_time_behind_what_staff_ask_for():
    *_, third = (idle_building(site, days=10) for site in ("first", "second", "third"))
    start_due_selection(NOW)
    assert started() == []

    later = NOW + DAY + 2 * HOUR
    ask(third, later)
    start_due_selection(later + PACE)
    assert started() == ["third"]

    for now in (later, later + PACE, later + PACE + MINUTE):
        start_due_selection(now)
        run_jobs(now)
    assert started() == ["third", "first"]


def test_a_selection_that_fails_for_good_is_not_tried_again_at_once():
    ask(idle_building(days=10))
    Job.objects.update(state="failed", attempt=3)

    start_due_selection(NOW + 2 * PACE)

    assert started() == ["office"]
    assert Trust.objects.get(meter__kind="total").selection_due_at == NOW + RETRY_AFTER
