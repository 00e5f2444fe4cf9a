from datetime import datetime, timedelta

from django.db.models import Q

from buildings.events import triggers
from buildings.events.models import Call, Event
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job

_SCHEDULES_REACH = timedelta(days=8)


@job_kind(triggers.TRACK, Queue.URGENT)
def track(job: Job, now: datetime) -> Save:
    from buildings.events.tracking import tracked

    call = Call.objects.taking_part().filter(pk=job.arguments["call"]).first()
    return tracked(call, now) if call else lambda: None


@job_kind(triggers.REVIEW, Queue.URGENT)
def review(job: Job, now: datetime) -> Save:
    from buildings.events import calls
    from buildings.events.candidates import field_of

    event = Event.objects.select_related("programme").get(pk=job.arguments["event"])
    field = None if event.cancelled_at or event.end <= now else field_of(event, now)
    return lambda: calls.review(event, now, field)


@job_kind(triggers.WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    from buildings.events.alerts import judged

    save_alerts = judged(now)

    def save() -> None:
        ahead = Q(cancelled_at=None, start__gt=now, start__lt=now + _SCHEDULES_REACH)
        lapsed = Q(end__lte=now, calls__state=Call.State.PROPOSED)
        quarter = now.replace(minute=now.minute // 15 * 15, second=0, microsecond=0)
        for event in Event.objects.filter(ahead | lapsed).distinct().only("pk"):
            triggers.request_review(event, now, quarter)
        save_alerts()

    return save
