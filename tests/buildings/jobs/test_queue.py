from datetime import timedelta

import pytest
from django.conf import settings
from django.db import transaction

from buildings.jobs.kinds import Queue
from buildings.jobs.models import Job
from buildings.jobs.queue import MOST_IN_LINE, enqueue, enqueue_many, resume, start_minute, sweep
from buildings.jobs.runner import run_job
from tests.factories import DAY, NOW, make_building

pytestmark = pytest.mark.django_db(transaction=True)
MINUTE = timedelta(minutes=1)


@pytest.fixture(autouse=True)
def chore(declare):
    declare("chore")


def test_a_job_is_announced_on_its_own_queue_once_it_is_committed(declare, take_messages):
    declare("fit", queue=Queue.MODELS)
    with transaction.atomic():
        job = enqueue("fit", now=NOW)
        assert take_messages(Queue.MODELS) == []

    assert take_messages(Queue.URGENT) == []
    assert take_messages(Queue.MODELS) == [job.pk]


def test_a_job_goes_with_the_transaction_that_asked_for_it(take_messages):
    with transaction.atomic():
        enqueue("chore", now=NOW)
        transaction.set_rollback(True)

    assert not Job.objects.exists()
    assert take_messages() == []


def test_only_equal_requests_share_a_waiting_job(take_messages):
    first = enqueue("chore", now=NOW)

    assert enqueue("chore", now=NOW + MINUTE) == first
    assert enqueue("chore", now=NOW, arguments={"since": 1}) != first
    assert enqueue("chore", now=NOW, building=make_building()) != first
    assert len(take_messages()) == 3


def test_a_request_does_not_join_a_job_that_has_already_read_its_data(declare):
    asked_meanwhile = []
    declare("chore", lambda job, now: asked_meanwhile.append(enqueue("chore", now=now)) or (lambda: None))
    first = enqueue("chore", now=NOW)

    run_job(first.pk, lambda: NOW)

    assert asked_meanwhile == list(Job.objects.filter(state=Job.State.QUEUED)) != [first]


def test_a_minute_has_one_job_even_after_that_is_done(declare):
    declare("look", every_minute=True)
    looks = Job.objects.filter(kind="look")
    start_minute(NOW)
    run_job(looks.get().pk, lambda: NOW)

    start_minute(NOW + MINUTE / 2)
    assert looks.count() == 1
    start_minute(NOW + MINUTE)
    assert looks.count() == 2
    assert not Job.objects.filter(kind="chore").exists()


def test_nothing_is_lost_while_the_broker_is_down(take_messages, caplog):
    folder = settings.HOME / "queue" / Queue.URGENT
    if folder.exists():
        folder.rmdir()
    folder.touch()  # A file in the folder's place makes every message fail.
    try:
        job = enqueue("chore", now=NOW)
    finally:
        folder.unlink()
    assert "Could not announce" in caplog.text
    assert take_messages() == []

    sweep(NOW + MINUTE)

    assert take_messages() == [job.pk]


@pytest.mark.parametrize(("lease_seconds", "wait_seconds"), [(3, 6), (30, 60), (600, 60)])
def test_a_lost_message_is_sent_again_after_two_leases_or_a_minute(
    take_messages, settings, lease_seconds, wait_seconds
):
    settings.JOB_LEASE_SECONDS = lease_seconds
    job = enqueue("chore", now=NOW)
    take_messages()

    sweep(NOW + timedelta(seconds=wait_seconds - 1))
    assert take_messages() == []
    sweep(NOW + timedelta(seconds=wait_seconds))
    assert take_messages() == [job.pk]


def test_a_backlog_is_announced_again_ever_more_rarely(take_messages):
    enqueue("chore", now=NOW)

    for minutes in range(60):
        sweep(NOW + minutes * MINUTE)

    assert 5 < len(take_messages()) < 15


def test_start_up_announces_what_waits_without_delay(take_messages):
    job = enqueue("chore", now=NOW)
    take_messages()

    resume(NOW)

    assert job.pk in take_messages()


def test_old_finished_jobs_are_dropped_and_failures_kept():
    for state in (Job.State.DONE, Job.State.FAILED):
        job = enqueue("chore", now=NOW)
        Job.objects.filter(pk=job.pk).update(state=state, attempt=1, finished_at=NOW)

    sweep(NOW + DAY / 2)
    assert Job.objects.count() == 2
    sweep(NOW + 2 * DAY)
    assert Job.objects.get().state == Job.State.FAILED


def many_chores(building, count=10, **options):
    enqueue_many("chore", [(building.pk, {"number": number}) for number in range(count)], now=NOW, **options)


def test_many_jobs_all_run_and_other_work_waits_for_only_a_few(declare, take_messages):
    declare("alert")
    many_chores(make_building())
    alert, line, done = enqueue("alert", now=NOW), take_messages(), []

    while line:
        done.append(line.pop(0))
        run_job(done[-1], lambda: NOW)
        line += take_messages()

    assert done.index(alert.pk) == MOST_IN_LINE
    assert len(done) == Job.objects.filter(state=Job.State.DONE).count() == 11


def test_many_requests_join_waiting_jobs_but_not_those_that_have_begun():
    building = make_building()
    begun, waiting = (enqueue("chore", now=NOW, building=building, arguments={"number": n}) for n in (0, 1))
    run_job(begun.pk, lambda: NOW)

    many_chores(building, 3)
    many_chores(building, 3)

    queued = Job.objects.filter(state=Job.State.QUEUED).order_by("pk")
    assert [job.arguments["number"] for job in queued] == [1, 0, 2]
    assert queued[0] == waiting


def test_many_jobs_for_a_period_are_made_once():
    building = make_building()
    many_chores(building, 2, period=NOW)
    run_job(Job.objects.first().pk, lambda: NOW)

    many_chores(building, 2, period=NOW)

    assert Job.objects.count() == 2


def test_a_single_request_takes_a_held_job_out_of_turn(take_messages):
    building = make_building()
    many_chores(building)
    take_messages()

    job = enqueue("chore", now=NOW, building=building, arguments={"number": 9})

    assert (take_messages(), Job.objects.count()) == ([job.pk], 10)


def test_the_sweeper_starts_held_jobs_again_without_a_flood(take_messages):
    many_chores(make_building())
    lost = take_messages()
    sweep(NOW + DAY)
    assert take_messages() == lost

    Job.objects.filter(pk__in=lost).delete()
    sweep(NOW + DAY)

    assert len(take_messages()) == MOST_IN_LINE
