"""Asking for work, and seeing to it that none is forgotten."""

import json
import logging
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.db import transaction

from buildings.jobs.kinds import job_kinds
from buildings.jobs.models import Job
from buildings.portfolio.models import Building

logger = logging.getLogger(__name__)

RUN_TASK = "flexdesk.run_job"
MAX_ATTEMPTS = 3
ANNOUNCE_AGAIN_AFTER = timedelta(minutes=1)
KEEP_DONE_FOR = timedelta(days=1)


def enqueue(
    kind: str,
    *,
    now: datetime,
    building: Building | None = None,
    arguments: Mapping[str, object] | None = None,
    period: datetime | None = None,
) -> Job:
    """Record a job in the caller's transaction, and wake a worker once that commits.

    With a `period`, the job is made only once for it, however many schedulers ask.
    """
    arguments = dict(arguments or {})
    parts = [kind, building and building.pk, arguments, period and int(period.timestamp())]
    key = json.dumps(parts, sort_keys=True, separators=(",", ":"))
    fields = {
        "kind": kind,
        "building": building,
        "arguments": arguments,
        "created_at": now,
        "due_at": now + ANNOUNCE_AGAIN_AFTER,
    }
    same: dict[str, Any] = {"for_period": True} if period else {"attempt": 0}
    with transaction.atomic():
        # The lock holds back a waiting job's worker until the caller's data is there to be seen.
        job, is_new = Job.objects.select_for_update().get_or_create(key=key, **same, defaults=fields)
        if is_new:
            transaction.on_commit(lambda: announce(job))
    return job


def announce(job: Job) -> None:
    try:
        current_app.send_task(RUN_TASK, [job.pk], queue=job_kinds()[job.kind].queue.value, retry=False)
    except Exception as error:  # Each broker fails in its own way, and the sweeper tries again.
        logger.warning("Could not announce %s: %s", job, error)


def start_minute(now: datetime) -> None:
    for name, kind in job_kinds().items():
        if kind.every_minute:
            enqueue(name, now=now, period=now.replace(second=0, microsecond=0))


def resume(now: datetime) -> None:
    """At start-up, announce all that waits without delay: the broker may have lost it."""
    Job.objects.filter(state=Job.State.QUEUED).update(due_at=now)
    sweep(now)
    start_minute(now)


def sweep(now: datetime) -> None:
    """Take jobs from workers that died, announce those that nobody took, and drop old finished ones."""
    abandoned = Job.objects.filter(state=Job.State.RUNNING, due_at__lte=now)
    stopped = "The worker stopped before it finished."
    abandoned.filter(attempt__gte=MAX_ATTEMPTS).update(state=Job.State.FAILED, error=stopped, finished_at=now)
    abandoned.update(state=Job.State.QUEUED, error=stopped)
    for job in Job.objects.filter(state=Job.State.QUEUED, due_at__lte=now).order_by("pk"):
        # Waiting longer each time keeps a backlog from flooding the broker with repeats.
        wait = min(max(ANNOUNCE_AGAIN_AFTER, (now - job.created_at) / 2), 10 * ANNOUNCE_AGAIN_AFTER)
        if Job.objects.filter(pk=job.pk, state=job.state, due_at=job.due_at).update(due_at=now + wait):
            announce(job)
    Job.objects.filter(state=Job.State.DONE, finished_at__lt=now - KEEP_DONE_FOR).delete()
