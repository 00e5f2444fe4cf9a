from datetime import datetime

from buildings.baselines.alternatives import COMPARE, make_next_alternative
from buildings.baselines.trials import TRY, advance_trial
from buildings.baselines.turns import is_last_chance
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job


@job_kind(COMPARE, Queue.MODELS)
def compare(job: Job, now: datetime) -> Save:
    assert job.building
    return make_next_alternative(job.building, now, gives_up=is_last_chance(job))


@job_kind(TRY, Queue.MODELS)
def try_method(job: Job, now: datetime) -> Save:
    assert job.building
    return advance_trial(job.building, now, gives_up=is_last_chance(job))
