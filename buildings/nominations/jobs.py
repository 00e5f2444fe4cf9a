from datetime import datetime

from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.nominations import triggers
from buildings.portfolio.models import Programme


@job_kind(triggers.NOMINATE, Queue.MODELS)
def nominate(job: Job, now: datetime) -> Save:
    from buildings.nominations.suggesting import make_round, save_round

    programme = Programme.objects.filter(pk=job.arguments["programme"]).first()
    if programme is None:
        return lambda: None
    made = make_round(programme, now)
    return lambda: save_round(made, now)


@job_kind(triggers.WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    return lambda: triggers.request_due_nominations(now)
