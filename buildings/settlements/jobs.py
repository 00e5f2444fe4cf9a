from datetime import date, datetime

from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.settlements import triggers

# Handlers import their work when they run, so that a process that only asks for jobs stays small.
# On the models queue, money would wait behind every forecast, and a large correction would hold up a gate.


@job_kind(triggers.SETTLE, Queue.IMPORTS)
def settle(job: Job, now: datetime) -> Save:
    from buildings.settlements.settling import make_settlement
    from buildings.settlements.versions import save_settlement

    draft = make_settlement(job.arguments["event"], now)

    def save() -> None:
        if draft:
            save_settlement(draft)
            triggers.request_due(now)

    return save


@job_kind(triggers.STATE, Queue.IMPORTS)
def state(job: Job, now: datetime) -> Save:
    from buildings.settlements.ledger import make_ledger
    from buildings.settlements.statements import save_ledger

    ledger = make_ledger(job.arguments["programme"], date.fromisoformat(job.arguments["month"]), now)
    return lambda: save_ledger(ledger, now)


@job_kind(triggers.WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    return lambda: triggers.request_due(now)
