from datetime import datetime

from buildings.forecasts.models import Trust
from buildings.forecasts.selection_queue import SELECT, START_SELECTION, is_good_time, start_due_selection
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job


@job_kind(START_SELECTION, Queue.URGENT, every_minute=True)
def start_selection(job: Job, now: datetime) -> Save:
    return lambda: start_due_selection(now)


@job_kind(SELECT, Queue.MODELS)
def select(job: Job, now: datetime) -> Save:
    from buildings.forecasts.selection import make_selection, save_selection

    trusts = Trust.objects.filter(meter=job.arguments["meter"])
    trust = trusts.select_related("meter__building").first()
    if trust is None or not is_good_time(now):  # It has waited, as after downtime, and goes back in line.
        return lambda: trusts.update(selection_due_at=now)
    selection = make_selection(trust.meter, trust.selection_trigger, now)
    return lambda: save_selection(selection, now)
