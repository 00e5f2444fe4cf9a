"""What the database shows of the work that is under way."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q, QuerySet

from benchmarks.faults.kills import Phase
from buildings.events.triggers import TRACK
from buildings.imports.uploads import IMPORT, PREVIEW
from buildings.jobs.kinds import Queue
from buildings.jobs.models import Job
from buildings.jobs.queue import MAX_ATTEMPTS
from buildings.nominations.models import Nomination
from buildings.notifications.models import Message
from buildings.schedules.models import Schedule
from buildings.schedules.triggers import PLAN, POOL
from buildings.settlements.triggers import SETTLE, STATE, due_events, due_months


@dataclass(frozen=True)
class Work:
    queue: Queue
    job_kinds: list[str]
    seconds: float  # The latest that a kill comes after the work is seen in flight.


WORK = {
    Phase.IMPORT: Work(Queue.IMPORTS, [PREVIEW, IMPORT], 0.3),
    Phase.GATE: Work(Queue.MODELS, [PLAN, POOL], 2.0),
    Phase.DISPATCH: Work(Queue.URGENT, [TRACK], 0.15),
    Phase.SETTLEMENT: Work(Queue.IMPORTS, [SETTLE, STATE], 0.5),
}


def unfinished_jobs() -> QuerySet[Job]:
    return Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])


def jobs_of(phase: Phase, now: datetime) -> QuerySet[Job]:
    jobs = unfinished_jobs().filter(kind__in=WORK[phase].job_kinds)
    if phase is not Phase.GATE:
        return jobs
    closing = closing_schedules(now)  # New readings bring plans too.
    programme_ids = list(closing.values_list("programme", flat=True))
    return jobs.filter(Q(building__in=closing.values("building")) | Q(arguments__programme__in=programme_ids))


def closing_schedules(now: datetime) -> QuerySet[Schedule]:
    return Schedule.objects.filter(building__archived_at=None, frozen_at=None, gate_at__lte=now)


def closing_nominations(now: datetime) -> QuerySet[Nomination]:
    return Nomination.objects.filter(frozen_at=None, gate_at__lte=now)


def is_any_job_near_its_limit() -> bool:
    """One that is cut short in every attempt is meant to fail, since it may be what kills its worker."""
    return unfinished_jobs().filter(attempt__gte=MAX_ATTEMPTS - 1).exists()


def is_at_rest(now: datetime) -> bool:
    webhooks = Message.objects.exclude(channel=None)
    return not (
        unfinished_jobs().exists()
        or closing_schedules(now).exists()
        or closing_nominations(now).exists()
        or webhooks.filter(state__in=[Message.State.HELD, Message.State.WAITING]).exists()
        or due_events(now)
        or due_months(now)
    )
