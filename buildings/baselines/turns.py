"""Long work goes on the models queue a piece at a time, and each piece asks for the next.

So a gate's forecasts wait for one piece, where they would wait for all that had been queued at once.
"""

from datetime import datetime

from buildings.jobs.models import Job
from buildings.jobs.queue import MAX_ATTEMPTS, enqueue
from buildings.portfolio.models import Building

GAVE_UP = (
    "The method failed or ran out of time, twice. Check its parameters, or ask an admin to read the log."
)


def take_a_turn(kind: str, building: Building, now: datetime) -> None:
    enqueue(kind, now=now, building=building)


def is_last_chance(job: Job) -> bool:
    """The last attempt gives its method up, so that one which fails never holds up those after it."""
    return job.attempt >= MAX_ATTEMPTS


def is_under_way(kind: str, building: Building) -> bool:
    return building.jobs.filter(kind=kind, state__in=[Job.State.QUEUED, Job.State.RUNNING]).exists()
