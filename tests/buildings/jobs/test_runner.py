import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection

from buildings.jobs.models import Job
from buildings.jobs.queue import MAX_ATTEMPTS, enqueue, sweep
from buildings.jobs.runner import run_job
from buildings.portfolio.models import Programme
from tests.factories import HOUR, NOW
from tests.waiting import wait_for

pytestmark = pytest.mark.django_db(transaction=True)


class Killed(BaseException):
    """Like a dying process, this gives the runner no chance to put things in order."""


def save_attempt(job, now):
    return lambda: Programme.objects.create(name=f"attempt {job.attempt}")


def saved():
    return list(Programme.objects.filter(name__startswith="attempt").values_list("name", flat=True))


def run(job, at=NOW):
    run_job(job.pk, lambda: at)
    job.refresh_from_db()


@pytest.fixture
def job_of(declare):
    def job_of(handler):
        declare("chore", handler)
        return enqueue("chore", now=NOW)

    return job_of


def test_a_message_delivered_twice_runs_its_job_once(job_of):
    job = job_of(save_attempt)

    run(job)
    run(job)

    assert (job.state, saved()) == (Job.State.DONE, ["attempt 1"])


def test_of_workers_that_race_for_a_job_one_gets_it(job_of):
    started, line = [], threading.Barrier(6)
    job = job_of(lambda job, now: started.append(job.attempt) or save_attempt(job, now))

    def work(_):
        line.wait()
        run_job(job.pk, lambda: NOW)
        connection.close()

    with ThreadPoolExecutor(line.parties) as workers:
        list(workers.map(work, range(line.parties)))

    assert (started, saved()) == ([1], ["attempt 1"])


def test_a_failing_job_is_tried_again_and_then_fails_with_its_reason(job_of, take_messages):
    job = job_of(lambda job, now: 1 / 0)

    for attempt in range(MAX_ATTEMPTS):
        assert take_messages() == [job.pk]
        run(job, NOW + attempt * HOUR)
        sweep(NOW + (attempt + 1) * HOUR)

    assert take_messages() == []
    assert (job.state, job.error) == (Job.State.FAILED, "ZeroDivisionError: division by zero")


def test_a_save_that_fails_half_way_leaves_nothing(job_of):
    job = job_of(lambda job, now: lambda: (save_attempt(job, now)(), 1 / (job.attempt - 1)))

    run(job)
    assert (job.state, saved()) == (Job.State.QUEUED, [])
    run(job)
    assert (job.state, job.error, saved()) == (Job.State.DONE, "", ["attempt 2"])


def test_a_worker_that_lost_its_lease_saves_nothing(job_of):
    def overtaken(job, now):
        if job.attempt == 1:
            sweep(now + HOUR)
            run_job(job.pk, lambda: now + HOUR)
        return save_attempt(job, now)

    run(job_of(overtaken))

    assert saved() == ["attempt 2"]


def test_a_long_job_keeps_its_lease(job_of, settings):
    settings.JOB_LEASE_SECONDS = 0.1
    clock = [NOW]

    def slow(job, now):
        clock[0] = NOW + HOUR
        wait_for(Job.objects.filter(due_at__gt=clock[0]).exists)
        sweep(clock[0])
        return save_attempt(job, now)

    run_job(job_of(slow).pk, lambda: clock[0])

    assert saved() == ["attempt 1"]


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one writer at a time.")
def test_the_sweeper_neither_waits_for_a_long_save_nor_takes_its_job(job_of):
    def sweep_elsewhere():
        try:
            connection.cursor().execute("SET lock_timeout = '5s'")
            sweep(NOW + HOUR)
        finally:
            connection.close()

    def save():
        with ThreadPoolExecutor() as others:
            others.submit(sweep_elsewhere).result()

    job = job_of(lambda job, now: save)
    run(job)

    assert (job.state, job.attempt, job.error) == (Job.State.DONE, 1, "")


def test_a_job_that_always_kills_its_worker_fails_in_the_end(job_of):
    def deadly(job, now):
        raise Killed

    job = job_of(deadly)
    for _ in range(MAX_ATTEMPTS):
        with pytest.raises(Killed):
            run(job)
        sweep(NOW + timedelta(seconds=1))
        assert Job.objects.get().state == Job.State.RUNNING
        sweep(NOW + HOUR)

    job.refresh_from_db()
    assert (job.state, job.error) == (Job.State.FAILED, "The worker stopped before it finished.")
