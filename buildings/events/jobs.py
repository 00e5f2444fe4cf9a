from datetime import datetime, timedelta

from django.db.models import Q

from buildings.events import triggers
from buildings.events.models import Call, Event
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue

_SCHEDULES_REACH = timedelta(days=8)


@job_kind(triggers.TRACK, Queue.URGENT)
def track(job: Job, now: datetime) -> Save:
    from buildings.events.tracking import tracked

    call = Call.objects.taking_part().filter(pk=job.arguments["call"]).first()
    return tracked(call, now) if call else lambda: None


@job_kind(triggers.REVIEW, Queue.URGENT)
def review(job: Job, now: datetime) -> Save:
    from buildings.events import calls

    return lambda: calls.review(Event.objects.get(pk=job.arguments["event"]), now)


@job_kind(triggers.WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    from buildings.events.alerts import alert_on_events

    def save() -> None:
        ahead = Q(cancelled_at=None, start__gt=now, start__lt=now + _SCHEDULES_REACH)
        lapsed = Q(end__lte=now, calls__state=Call.State.PROPOSED)
        quarter = now.replace(minute=now.minute // 15 * 15, second=0, microsecond=0)
        for event in Event.objects.filter(ahead | lapsed).distinct().only("pk"):
            enqueue(triggers.REVIEW, now=now, arguments={"event": event.pk}, period=quarter)
        alert_on_events(now)

    return save
