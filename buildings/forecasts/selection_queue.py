"""When selections run: one at a time, on an idle worker, and never near a gate."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal

from buildings.forecasts.models import Selection, Trust
from buildings.jobs.kinds import Queue, job_kinds
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.metering.models import Meter
from buildings.portfolio.models import Resource
from forecasting.series.grid import local_day, local_time

SELECT, START_SELECTION = "select", "start selection"
FIRST_SELECTION_AFTER = timedelta(days=1)
PACE = timedelta(minutes=5)  # Between those that nobody is waiting for.
RETRY_AFTER = timedelta(hours=6)
_MINUTE = timedelta(minutes=1)
_AROUND_A_GATE = 3 * _MINUTE  # Its plans are asked for within a minute of it.
_URGENT_FIRST = [Selection.Trigger.ASKED, Selection.Trigger.DRIFT, Selection.Trigger.ROUTINE]

# Sent inside the saving transaction, with `building` and `now`.
selection_made = Signal()


def request_selection(meter: Meter, trigger: Selection.Trigger, now: datetime) -> bool:
    """Put the meter in line. Return False if it has no forecast yet, or drift asks for one already asked for."""
    trusts = Trust.objects.filter(meter=meter)
    if trigger != Selection.Trigger.ASKED:
        trusts = trusts.filter(selection_trigger=Selection.Trigger.ROUTINE)
    return bool(trusts.update(selection_trigger=trigger, selection_due_at=now))


@transaction.atomic
def start_due_selection(now: datetime) -> None:
    trust = _next_due(now)
    if trust is None or _unfinished().filter(kind=SELECT).exists() or is_near_a_gate(now):
        return
    # Each minute brings a few small jobs. They are no backlog, and the selection lets them go first.
    if _other_work().filter(created_at__lte=now - _MINUTE).exists():
        return
    # Should the job fail for good, the meter comes round again, and blocks no other meanwhile.
    Trust.objects.filter(pk=trust.pk).update(selection_due_at=now + RETRY_AFTER)
    enqueue(SELECT, now=now, building=trust.meter.building, arguments={"meter": trust.meter_id})


def has_been_running(now: datetime) -> bool:
    """In the first minute after downtime, the gates that were missed are yet to ask for their plans."""
    minutes = Job.objects.filter(kind=START_SELECTION, state=Job.State.DONE)
    return minutes.filter(created_at__gt=now - 3 * _MINUTE).exists()


def must_step_aside(now: datetime) -> bool:
    return is_near_a_gate(now) or _other_work().filter(state=Job.State.QUEUED).exists()


def step_aside(job: Job, now: datetime) -> None:
    """Go to the back of the worker's queue. The second time, wait for another minute's turn."""
    if job.arguments.get("stepped_aside"):
        Trust.objects.filter(meter=job.arguments["meter"]).update(selection_due_at=now)
    else:
        enqueue(SELECT, now=now, building=job.building, arguments=job.arguments | {"stepped_aside": True})


def is_near_a_gate(now: datetime) -> bool:
    """Whether one has just closed, or will before the longest job is over."""
    longest = timedelta(seconds=settings.JOB_TIME_LIMIT_SECONDS)
    return _gate_between(now - _AROUND_A_GATE, now + longest + _AROUND_A_GATE)


def latest_job(meter: Meter) -> Job | None:
    return meter.building.jobs.filter(kind=SELECT, arguments__meter=meter.pk).first()


def _next_due(now: datetime) -> Trust | None:
    due = Trust.objects.filter(selection_due_at__lte=now, meter__building__archived_at=None).select_related(
        "meter__building"
    )
    # A historic building's readings bring no news, so it has no routine.
    due = due.exclude(
        selection_trigger=Selection.Trigger.ROUTINE, meter__building__historic_until__isnull=False
    )
    is_resting = Job.objects.filter(kind=SELECT, created_at__gt=now - PACE).exists()
    for trigger in _URGENT_FIRST[:1] if is_resting else _URGENT_FIRST:
        if trust := due.filter(selection_trigger=trigger).order_by("selection_due_at", "pk").first():
            return trust
    return None


def _unfinished() -> QuerySet[Job]:
    return Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])


def _other_work() -> QuerySet[Job]:
    kinds = [name for name, kind in job_kinds().items() if kind.queue == Queue.MODELS and name != SELECT]
    return _unfinished().filter(kind__in=kinds)


def _gate_between(start: datetime, end: datetime) -> bool:
    live = Resource.objects.filter(retired_at=None, building__historic_until=None).order_by()
    gates = live.values_list("programme__gate_time", "programme__timezone", "building__timezone").distinct()
    for clock, programme_zone, building_zone in gates:
        zone = programme_zone or building_zone
        if any(start <= local_time(local_day(edge, zone), clock, zone) <= end for edge in (start, end)):
            return True
    return False
