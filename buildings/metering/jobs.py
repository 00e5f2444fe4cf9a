from datetime import datetime

from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.metering.comfort import MAKE_TABLE, keep_table, make_apart, stored_table
from forecasting.control.comfort import Conditions


@job_kind(MAKE_TABLE, Queue.MODELS)
def make_comfort_table(job: Job, now: datetime) -> Save:
    conditions = Conditions(**job.arguments)
    table = stored_table(conditions) or make_apart(conditions)
    return lambda: keep_table(table, now)
