from datetime import datetime

from buildings.advice import triggers
from buildings.advice.models import Plan
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job


@job_kind(triggers.FIT, Queue.MODELS)
def fit(job: Job, now: datetime) -> Save:
    from buildings.advice.fitting import make_fit, save_fit

    building = job.building
    assert building
    made = make_fit(building, now)

    def save() -> None:
        save_fit(building, made, now)
        triggers.request_renewal(building, now)

    return save


@job_kind(triggers.ADVISE, Queue.URGENT)
def advise(job: Job, now: datetime) -> Save:
    from buildings.advice.live import advised

    assert job.building
    return advised(job.building, now)


@job_kind(triggers.NOTE_APPLIED, Queue.URGENT)
def note_applied(job: Job, now: datetime) -> Save:
    from buildings.advice.applied import noted

    assert job.building
    return noted(job.building, datetime.fromisoformat(job.arguments["since"]), now)


@job_kind(triggers.WEIGH, Queue.MODELS)
def weigh(job: Job, now: datetime) -> Save:
    from buildings.advice.live import weighed

    plan = Plan.objects.filter(pk=job.arguments["plan"]).first()
    return weighed(plan, now) if plan else lambda: None


@job_kind(triggers.ANSWER, Queue.IMPORTS)  # Someone is watching the page.
def answer(job: Job, now: datetime) -> Save:
    from buildings.advice.answering import answered

    plan = Plan.objects.filter(pk=job.arguments["plan"]).first()
    return answered(plan, now) if plan else lambda: None


@job_kind(triggers.SHED, Queue.MODELS)
def estimate_shed(job: Job, now: datetime) -> Save:
    from buildings.advice.shed import estimated

    assert job.building
    return estimated(job.building, now)


@job_kind(triggers.WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    return lambda: triggers.request_due_work(now)
