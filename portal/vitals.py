"""How the installation stands, from the database alone. The Status page and the metrics both show this."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import connection
from django.db.models import Count, Max, Min, Q

from buildings.jobs.kinds import Queue, job_kinds
from buildings.jobs.liveness import Presence, presences
from buildings.jobs.models import Job
from buildings.metering.models import Meter
from buildings.nominations.models import Nomination
from buildings.notifications.models import Message
from buildings.openadr.models import Connection
from buildings.schedules.meter_alerts import is_silent
from buildings.schedules.models import LATE_AFTER, Schedule

RECENT = timedelta(days=1)  # Older failures are history.
_SIZE_QUERIES = {
    "sqlite": "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
    "postgresql": "SELECT pg_database_size(current_database())",
}


@dataclass(frozen=True)
class Backlog:
    name: str
    waiting_count: int
    longest_wait: timedelta
    failed_count: int  # Recently.
    running_count: int = 0


@dataclass(frozen=True)
class Freshness:
    """Of the live buildings that have readings."""

    building_count: int
    silent_count: int
    latest_reading_at: datetime | None
    latest_forecast_at: datetime | None
    overdue_schedule_count: int  # Well past their gate, and not frozen.
    overdue_nomination_count: int


@dataclass(frozen=True)
class Vitals:
    processes: list[Presence]
    queues: list[Backlog]
    messages: Backlog
    freshness: Freshness
    connections: dict[Connection, Connection.Status]
    database_bytes: int


def vitals_at(now: datetime) -> Vitals:
    connections = {each: each.status_at(now) for each in Connection.objects.all()}
    return Vitals(
        presences(now), _queues(now), _messages(now), _freshness(now), connections, _database_bytes()
    )


def _queues(now: datetime) -> list[Backlog]:
    is_waiting, is_running = Q(state=Job.State.QUEUED), Q(state=Job.State.RUNNING)
    has_failed = Q(state=Job.State.FAILED, finished_at__gt=now - RECENT)
    of_interest = Job.objects.filter(is_waiting | is_running | has_failed)

    def backlog(queue: Queue) -> Backlog:
        kinds = [name for name, kind in job_kinds().items() if kind.queue == queue]
        found = of_interest.filter(kind__in=kinds).aggregate(
            waiting=Count("pk", filter=is_waiting),
            since=Min("created_at", filter=is_waiting),
            failed=Count("pk", filter=has_failed),
            running=Count("pk", filter=is_running),
        )
        wait = _wait(found["since"], now)
        return Backlog(queue.value, found["waiting"], wait, found["failed"], found["running"])

    return [backlog(queue) for queue in Queue]


def _messages(now: datetime) -> Backlog:
    is_waiting = Q(state__in=[Message.State.HELD, Message.State.WAITING])
    has_failed = Q(state=Message.State.FAILED, due_at__gt=now - RECENT)
    found = Message.objects.filter(is_waiting | has_failed).aggregate(
        waiting=Count("pk", filter=is_waiting),
        since=Min("queued_at", filter=is_waiting),
        failed=Count("pk", filter=has_failed),
    )
    return Backlog("messages", found["waiting"], _wait(found["since"], now), found["failed"])


def _wait(since: datetime | None, now: datetime) -> timedelta:
    return max(now - (since or now), timedelta())


def _freshness(now: datetime) -> Freshness:
    totals = Meter.objects.filter(
        kind=Meter.Kind.TOTAL, building__historic_until=None, building__archived_at=None
    ).exclude(readings_end=None)
    rows = totals.select_related("building").only(
        "readings_end", "minutes", "building__historic_until", "building__silent_after_minutes"
    )
    meters = {meter.building_id: meter for meter in rows.order_by("-is_estimate")}.values()
    is_overdue = Q(replayed=False, gate_at__lt=now - LATE_AFTER)
    drafts = Schedule.objects.filter(frozen_at=None, building__historic_until=None).aggregate(
        origin=Max("origin"), overdue=Count("pk", filter=is_overdue)
    )
    return Freshness(
        building_count=len(meters),
        silent_count=sum(is_silent(meter, meter.building, now) for meter in meters),
        latest_reading_at=max((meter.readings_end for meter in meters if meter.readings_end), default=None),
        latest_forecast_at=drafts["origin"],
        overdue_schedule_count=drafts["overdue"],
        overdue_nomination_count=Nomination.objects.filter(is_overdue, frozen_at=None).count(),
    )


def _database_bytes() -> int:
    with connection.cursor() as cursor:
        cursor.execute(_SIZE_QUERIES[connection.vendor])
        return int(cursor.fetchone()[0])
