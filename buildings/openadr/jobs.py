from datetime import datetime

from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.openadr import alerts, connections
from buildings.openadr.models import Connection


@job_kind(connections.FOLLOW, Queue.URGENT)
def follow(job: Job, now: datetime) -> Save:
    from buildings.openadr import following

    connection = Connection.objects.filter(pk=job.arguments["connection"], is_enabled=True).first()
    return lambda: connection and following.follow(connection, now)


@job_kind("watch_openadr", Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    def save() -> None:
        alerts.alert_on_silence(now)
        alerts.resolve_orphans(now)
        for connection in Connection.objects.filter(is_enabled=True, received__is_closed=False).distinct():
            connections.request_following(connection, now)

    return save
