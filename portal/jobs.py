"""The watched folder's jobs, and retention's. None is urgent, so no alert waits for a slow disk or a large file."""

from datetime import datetime

from buildings.bulk.folders import Inbox
from buildings.errors import InputError
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.keeping.retention import prune
from portal.inbox import CHECK, ROUTE, VARIABLE, inbox_path

PRUNE = "prune"


@job_kind(CHECK, Queue.IMPORTS, route=ROUTE)
def check_inbox(job: Job, now: datetime) -> Save:
    from buildings.bulk.inbox import check

    path = inbox_path()
    return check(Inbox(path), job, now) if path else lambda: None


@job_kind("import from inbox", Queue.IMPORTS, route=ROUTE)
def import_from_inbox(job: Job, now: datetime) -> Save:
    from buildings.bulk.inbox import import_claim

    if not (path := inbox_path()):
        raise InputError(f"{VARIABLE} is not set for this worker.")
    return import_claim(Inbox(path), job, now)


@job_kind("start pruning", Queue.IMPORTS, every_minute=True)
def start_pruning(job: Job, now: datetime) -> Save:
    return lambda: enqueue(PRUNE, now=now, period=now.replace(minute=0, second=0, microsecond=0))


@job_kind(PRUNE, Queue.IMPORTS)
def prune_old_rows(job: Job, now: datetime) -> Save:
    """Deleting may be repeated, so it need not wait for the job's own transaction. Any rest goes to the back."""
    is_more_left = prune(now)
    return lambda: is_more_left and enqueue(PRUNE, now=now)
