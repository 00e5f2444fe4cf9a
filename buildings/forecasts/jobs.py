from datetime import datetime

from buildings.forecasts import selection_queue as queue
from buildings.forecasts.models import Trust
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job


@job_kind(queue.START_SELECTION, Queue.URGENT, every_minute=True)
def start_selection(job: Job, now: datetime) -> Save:
    if not queue.has_been_running(now):
        return lambda: None
    return lambda: queue.start_due_selection(now)


@job_kind(queue.SELECT, Queue.MODELS)
def select(job: Job, now: datetime) -> Save:
    from buildings.forecasts.selection import make_selection, save_selection

    trust = Trust.objects.filter(meter=job.arguments["meter"]).select_related("meter__building").first()
    if trust is None:  # The meter is no longer forecast.
        return lambda: None
    if queue.must_step_aside(now):
        return lambda: queue.step_aside(job, now)
    selection = make_selection(trust.meter, trust.selection_trigger, now)
    return lambda: save_selection(selection, now)
