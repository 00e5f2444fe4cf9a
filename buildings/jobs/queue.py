"""Asking for work, and seeing to it that none is forgotten."""

import json
import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from buildings.jobs.kinds import job_kinds
from buildings.jobs.models import Job
from buildings.portfolio.models import Building

logger = logging.getLogger(__name__)

RUN_TASK = "flexdesk.run_job"
MAX_ATTEMPTS = 3
KEEP_DONE_FOR = timedelta(days=1)
MOST_IN_LINE = 4  # Held jobs are announced while fewer than this of their kind wait for a worker.


def patience() -> timedelta:
    """How long a job goes unclaimed before its message is taken to be lost."""
    return timedelta(seconds=min(2 * settings.JOB_LEASE_SECONDS, 60))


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
    key = _key(kind, building.pk if building else None, arguments, period)
    fields = {
        "kind": kind,
        "building": building,
        "arguments": arguments,
        "created_at": now,
        "due_at": now + patience(),
    }
    same: dict[str, Any] = {"for_period": True} if period else {"attempt": 0}
    with transaction.atomic():
        # The lock holds back a waiting job's worker until the caller's data is there to be seen.
        job, is_new = Job.objects.select_for_update().get_or_create(key=key, **same, defaults=fields)
        if was_held := job.is_held:
            _unhold([job], now)
        if is_new or was_held:
            transaction.on_commit(lambda: announce(job))
    return job


def enqueue_many(
    kind: str,
    requests: Iterable[tuple[int | None, Mapping[str, object]]],
    *,
    now: datetime,
    period: datetime | None = None,
    most_in_line: int = MOST_IN_LINE,
) -> None:
    """As `enqueue`, for each building id with its arguments, in a few queries.

    The jobs are held, and announced a few at a time, so that other work never queues behind all of them.
    """
    missing = {_key(kind, pk, arguments, period): (pk, dict(arguments)) for pk, arguments in requests}
    if not missing:
        return
    same = Job.objects.filter(for_period=True) if period else Job.objects.filter(attempt=0)
    alike = {"kind": kind, "for_period": bool(period), "is_held": True, "created_at": now, "due_at": now}
    with transaction.atomic():
        while True:  # Again, since a job that another has just made can be taken before it is locked here.
            waiting = same.filter(key__in=missing).order_by("key").select_for_update()
            for key in waiting.values_list("key", flat=True):
                del missing[key]
            if not missing:
                break
            new = [
                Job(key=key, building_id=pk, arguments=arguments, **alike)
                for key, (pk, arguments) in sorted(missing.items())
            ]
            Job.objects.bulk_create(new, ignore_conflicts=True)
        transaction.on_commit(lambda: announce_held(kind, now, most_in_line), robust=True)


@transaction.atomic
def retry_failed(jobs: QuerySet[Job], now: datetime) -> int:
    """Ask again for those that have failed, and return how many they were. Equal ones become one job."""
    failed = jobs.filter(state=Job.State.FAILED).order_by("pk").select_for_update()
    rows = list(failed.values_list("pk", "kind", "building", "arguments"))
    requests = defaultdict(list)
    for _, kind, building_id, arguments in rows:
        requests[kind].append((building_id, arguments))
    Job.objects.filter(pk__in=[row[0] for row in rows]).update(state=Job.State.RETRIED, finished_at=now)
    for kind in sorted(requests.keys() & job_kinds().keys()):
        enqueue_many(kind, requests[kind], now=now)
    return len(rows)


def announce_held(kind: str, now: datetime, most_in_line: int = MOST_IN_LINE) -> None:
    """Top up the line with the oldest held jobs of this kind."""
    if not Job.objects.filter(kind=kind, is_held=True).exists():
        return
    in_line = Job.objects.filter(kind=kind, state=Job.State.QUEUED, attempt=0, is_held=False)
    if (room := most_in_line - in_line[:most_in_line].count()) <= 0:
        return
    with transaction.atomic():
        held = Job.objects.filter(kind=kind, is_held=True).order_by("pk").select_for_update(skip_locked=True)
        jobs = list(held[:room])
        _unhold(jobs, now)
    for job in jobs:
        announce(job)


def _unhold(jobs: list[Job], now: datetime) -> None:
    Job.objects.filter(pk__in=[job.pk for job in jobs]).update(is_held=False, due_at=now + patience())


def _key(kind: str, building_id: int | None, arguments: Mapping[str, object], period: datetime | None) -> str:
    parts = [kind, building_id, dict(arguments), period and int(period.timestamp())]
    return json.dumps(parts, sort_keys=True, separators=(",", ":"))


def announce(job: Job) -> None:
    try:
        kind = job_kinds()[job.kind]
        route = kind.route or kind.queue.value
        # One more try at once, since a kept connection may be from before the broker's restart.
        current_app.send_task(RUN_TASK, [job.pk], queue=route, retry_policy={"max_retries": 1})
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
    _take_back_abandoned(now)
    for job in _put_off_unclaimed(now):
        announce(job)
    for kind in Job.objects.filter(is_held=True).order_by().values_list("kind", flat=True).distinct():
        announce_held(kind, now)
    over = Job.objects.filter(state__in=[Job.State.DONE, Job.State.RETRIED])
    over.filter(finished_at__lt=now - KEEP_DONE_FOR).delete()


@transaction.atomic
def _take_back_abandoned(now: datetime) -> None:
    """One that is locked is being saved, which may take minutes. Alerts would queue behind a wait for it."""
    lapsed = Job.objects.filter(state=Job.State.RUNNING, due_at__lte=now).select_for_update(skip_locked=True)
    abandoned = Job.objects.filter(pk__in=list(lapsed.values_list("pk", flat=True)))
    stopped = "The worker stopped before it finished."
    abandoned.filter(attempt__gte=MAX_ATTEMPTS).update(state=Job.State.FAILED, error=stopped, finished_at=now)
    abandoned.filter(attempt__lt=MAX_ATTEMPTS).update(state=Job.State.QUEUED, error=stopped)


@transaction.atomic
def _put_off_unclaimed(now: datetime) -> list[Job]:
    """Return those to announce again. One transaction, since on SQLite each waits its turn behind other writers."""
    due = Job.objects.filter(state=Job.State.QUEUED, is_held=False, due_at__lte=now)
    jobs = list(due.order_by("pk").select_for_update(skip_locked=True))
    by_wait = defaultdict(list)
    for job in jobs:
        # Waiting longer each time keeps a backlog from flooding the broker with repeats.
        wait = min(max(patience(), (now - job.created_at) / 2), 10 * patience())
        by_wait[wait].append(job.pk)
    for wait, pks in by_wait.items():
        Job.objects.filter(pk__in=pks).update(due_at=now + wait)
    return jobs
