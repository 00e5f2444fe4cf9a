from datetime import datetime

from buildings.estimates.refitting import changed_fits, save_fits
from buildings.estimates.triggers import CHECK, FIT, request_due_fits
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job


@job_kind(FIT, Queue.MODELS)
def refit(job: Job, now: datetime) -> Save:
    building = job.building
    assert building
    fits = changed_fits(building, now)
    return lambda: save_fits(building, fits, now)


@job_kind(CHECK, Queue.URGENT, every_minute=True)
def check(job: Job, now: datetime) -> Save:
    return lambda: request_due_fits(now)
