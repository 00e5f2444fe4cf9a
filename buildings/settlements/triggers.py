"""What is due to be worked out, and asking the workers for it."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Q

from buildings.events.models import Event
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.nominations.models import Nomination
from buildings.settlements.changes import note_event_changed
from buildings.settlements.models import Change, Settlement
from buildings.settlements.timing import measured_until, month_of, ready_nominations, unsettled_events

SETTLE, STATE, WATCH = "settle", "statement", "watch settlements"
GATHER_FOR = timedelta(minutes=15)  # Live readings that come late share one new version.
_REST_AFTER_FAILING = timedelta(hours=1)


def due_events(now: datetime, *, gathering: bool = True) -> list[Event]:
    changes = Change.objects.exclude(event=None)
    if gathering:
        fresh = Settlement.objects.filter(is_current=True, checked_at__gt=now - GATHER_FOR)
        changes = changes.filter(Q(can_wait=False) | ~Q(event__in=fresh.values("event")))
    events = Event.objects.filter(
        Q(pk__in=changes.values("event"))
        | Q(pk__in=unsettled_events().filter(recovery_end__lte=now).values("pk"))
        | Q(pk__in=Settlement.objects.filter(look_again_at__lte=now).values("event"), recovery_end__lte=now)
    )
    return [event for event in events.order_by("start") if event.cancelled_at or measured_until(event) <= now]


def due_months(now: datetime) -> list[tuple[int, date]]:
    """Return each programme's id with each month whose statement may be out of date."""
    changed = Change.objects.filter(event=None).order_by().values_list("programme", "month").distinct()
    new = {
        (each.programme_id, month_of(each.first_day))
        for each in ready_nominations(Nomination.objects.all(), now)
    }
    return sorted(new | {(programme_id, month) for programme_id, month in changed if month})


def request_due(now: datetime) -> None:
    """A month waits for its programme's events, so that one correction makes one new statement."""
    jobs = Job.objects.filter(kind__in=[SETTLE, STATE]).values_list("arguments", flat=True)
    under_way = list(jobs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING]))
    failed = list(jobs.filter(state=Job.State.FAILED, finished_at__gt=now - _REST_AFTER_FAILING))
    busy = set()
    for event in due_events(now):
        if {"event": event.pk} not in failed:
            busy.add(event.programme_id)
            if {"event": event.pk} not in under_way:
                enqueue(SETTLE, now=now, arguments={"event": event.pk})
    for programme_id, month in due_months(now):
        arguments = {"programme": programme_id, "month": month.isoformat()}
        if programme_id not in busy and arguments not in under_way + failed:
            enqueue(STATE, now=now, arguments=arguments)


def on_event_changed(event: Event, now: datetime, call_ids: list[int] | None = None, **_: Any) -> None:
    note_event_changed(event, now, call_ids)
    if Change.objects.filter(programme=event.programme_id).exists():
        request_due(now)
