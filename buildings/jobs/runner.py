"""Running one job so that its results are saved once, whatever dies or repeats."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet

from buildings.errors import DISK_FULL, is_disk_full
from buildings.jobs.kinds import job_kinds
from buildings.jobs.models import Job
from buildings.jobs.queue import MAX_ATTEMPTS, announce_held, patience

logger = logging.getLogger(__name__)

Clock = Callable[[], datetime]
RETRY_FULL_DISK_AFTER = timedelta(minutes=5)


def run_job(job_id: int, clock: Clock) -> None:
    job = _claim(job_id, clock())
    if job is None:
        return
    try:
        with _lease_renewed(job, clock):
            announce_held(job.kind, clock())
            save = job_kinds()[job.kind].handler(job, clock())
        with transaction.atomic():
            if _still_ours(job).update(state=Job.State.DONE, finished_at=clock(), error=""):
                save()
    except Exception as error:
        logger.exception("Attempt %s at %s failed", job.attempt, job)
        if is_disk_full(error):  # No fault of the job's, so it never fails for good.
            due_at = clock() + RETRY_FULL_DISK_AFTER
            _still_ours(job).update(state=Job.State.QUEUED, error=DISK_FULL, due_at=due_at)
        else:
            _give_back(job, f"{type(error).__name__}: {error}", clock())


def _lease() -> timedelta:
    return timedelta(seconds=settings.JOB_LEASE_SECONDS)


def _claim(job_id: int, now: datetime) -> Job | None:
    with transaction.atomic():
        claimed = Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
            state=Job.State.RUNNING,
            is_held=False,
            attempt=F("attempt") + 1,
            started_at=now,
            due_at=now + _lease(),
        )
        return Job.objects.select_related("building").get(pk=job_id) if claimed else None


def _still_ours(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempt=job.attempt)


def _give_back(job: Job, error: str, now: datetime) -> None:
    if job.attempt >= MAX_ATTEMPTS:
        _still_ours(job).update(state=Job.State.FAILED, error=error, finished_at=now)
    else:
        _still_ours(job).update(
            state=Job.State.QUEUED, error=error, due_at=now + job.attempt * patience() / 4
        )


@contextmanager
def _lease_renewed(job: Job, clock: Clock) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(_lease().total_seconds() / 3):
            try:
                _still_ours(job).update(due_at=clock() + _lease())
            except DatabaseError as error:
                logger.warning("Could not renew the lease on %s: %s", job, error)
            finally:
                connection.close()

    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        finished.set()
        renewer.join()
