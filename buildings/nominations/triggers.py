"""What sets off a round of nominations."""

import zlib
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Max, Q, QuerySet, Sum

from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.nominations.models import Nomination
from buildings.portfolio.models import Building, Programme

NOMINATE, WATCH = "nominate", "watch nominations"
_SETTLE_FOR = timedelta(minutes=5)  # Buildings plan one by one, and each need not bring a round.


def request_nominations(programme: Programme, now: datetime) -> None:
    """Call this after a change to a programme, its terms or its enrolments."""
    enqueue(NOMINATE, now=now, arguments={"programme": programme.pk})


def request_due_nominations(now: datetime) -> None:
    """Ask for a round at each gate, and once what the drafts rest on has changed."""
    in_use = Q(resources__reviewed_at__isnull=False) | Q(pk__in=_drafts().values("programme"))
    for programme in Programme.objects.filter(in_use).distinct():
        jobs = Job.objects.filter(kind=NOMINATE, arguments__programme=programme.pk)
        if jobs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING]).exists():
            continue
        is_overdue = _drafts().filter(programme=programme, replayed=False, gate_at__lte=now).exists()
        arguments = {"programme": programme.pk, "basis": _basis(programme, now)}
        last = jobs.order_by("pk").last()
        if last is None or now >= last.created_at + _SETTLE_FOR:
            is_due = is_overdue or last is None or last.arguments != arguments
        else:
            is_due = is_overdue and last.state != Job.State.FAILED
        if is_due:
            enqueue(NOMINATE, now=now, arguments=arguments)


def pending_gates(building: Building, now: datetime, **_: Any) -> list[datetime]:
    overdue = _drafts().filter(replayed=False, gate_at__lt=now, shares__building=building)
    return list(overdue.values_list("gate_at", flat=True))


def on_replayed(now: datetime, **_: Any) -> None:
    """The replayed days still have their scenarios, which would otherwise have to be made again."""
    from buildings.nominations.catch_up import nominate_due

    nominate_due(now)


def _drafts() -> QuerySet[Nomination]:
    return Nomination.objects.filter(frozen_at=None)


def _basis(programme: Programme, now: datetime) -> int:
    """Return a number that changes with the hour, and with any draft schedule, outlook or resource."""
    state = (
        now.replace(minute=0, second=0, microsecond=0),
        programme.schedules.filter(frozen_at=None).aggregate(Count("pk"), Sum("revision")),
        programme.outlooks.aggregate(Max("pk")),
        programme.resources.aggregate(Count("pk"), Max("reviewed_at"), Max("retired_at")),
    )
    return zlib.crc32(repr(state).encode())
