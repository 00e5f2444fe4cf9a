"""The watched folder's jobs. Neither is urgent work, so no alert waits for a slow disk or a large file."""

from datetime import datetime

from buildings.bulk.folders import Inbox
from buildings.errors import InputError
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from portal.inbox import CHECK, ROUTE, VARIABLE, inbox_path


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
