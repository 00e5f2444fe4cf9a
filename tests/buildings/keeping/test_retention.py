from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session

from buildings.forecasts.models import ForecastRun
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.keeping import retention
from buildings.notifications.models import Message
from buildings.portfolio.models import Building, IdempotencyKey
from tests.factories import DAY, HOUR, NOW, run_jobs
from tests.portal.keeping.installations import every_row
from tests.portal.pages.world import make_world

pytestmark = pytest.mark.django_db
CENTURY_ON = NOW + timedelta(days=36_500)


def test_a_century_takes_forecasts_jobs_and_logs_and_nothing_else():
    world = make_world(NOW)
    Session.objects.create(session_key="k", expire_date=NOW)
    IdempotencyKey.objects.create(user=world.people["admin"], key="k", created_at=NOW)
    Job.objects.filter(state=Job.State.FAILED).update(finished_at=NOW)
    Message.objects.update(state=Message.State.FAILED)
    Building.objects.filter(pk=world.bakery.pk).update(historic_until=NOW)
    gates = set(ForecastRun.objects.filter(at_gate=True))
    historic = set(ForecastRun.objects.filter(meter__building=world.bakery))
    before = every_row()

    retention.prune(NOW)
    assert every_row() == before
    retention.prune(CENTURY_ON)

    changed = {table for table, rows in every_row().items() if rows != before[table]}
    assert changed - {"notifications_attempt"} == {
        "forecasts_forecastrun",
        "jobs_job",
        "notifications_message",
        "portfolio_idempotencykey",
        "django_session",
    }
    assert set(ForecastRun.objects.all()) == gates | historic
    for table in (
        "metering_readingblock",
        "schedules_schedule",
        "nominations_nomination",
        "settlements_line",
    ):
        assert before[table]


def test_only_finished_work_goes_and_only_after_its_time():
    for key, state, age in [("old", "failed", 31), ("recent", "failed", 29), ("retried", "queued", 31)]:
        Job.objects.create(key=key, state=state, finished_at=NOW - age * DAY, created_at=NOW, due_at=NOW)

    retention.prune(NOW)

    assert {job.key for job in Job.objects.all()} == {"recent", "retried"}


def test_the_hourly_job_works_through_a_backlog_in_batches(monkeypatch):
    monkeypatch.setattr(retention, "BATCH_ROWS", 2)
    monkeypatch.setattr(retention, "BATCHES_AT_ONCE", 2)
    Session.objects.bulk_create(Session(session_key=key, expire_date=NOW - HOUR) for key in "abcdefghi")
    Session.objects.create(session_key="live", expire_date=NOW + HOUR)

    for _ in range(2):
        enqueue("start pruning", now=NOW)
        run_jobs(NOW)

    assert Session.objects.get().pk == "live"
    assert Job.objects.filter(kind="prune").count() == 3
