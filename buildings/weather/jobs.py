from datetime import datetime

from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job

FETCH, CHECK = "weather", "check weather"


@job_kind(FETCH, Queue.MODELS)
def fetch(job: Job, now: datetime) -> Save:
    from buildings.weather.fetching import fetch_next

    return fetch_next(now)


@job_kind(CHECK, Queue.URGENT, every_minute=True)
def check(job: Job, now: datetime) -> Save:
    """This only reads the database, so no alert waits for the network."""
    from buildings.weather.fetching import request_fetch

    return lambda: request_fetch(now)
