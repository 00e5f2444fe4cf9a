from datetime import datetime, timedelta

from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.schedules.triggers import MONITOR, PLAN, WATCH, request_due_plans

# Handlers import their work when they run, so that a process that only asks for jobs stays small.


@job_kind(PLAN, Queue.MODELS)
def plan(job: Job, now: datetime) -> Save:
    from buildings.schedules.planning import make_plan, save_plan

    assert job.building
    made = make_plan(job.building, now)
    return lambda: save_plan(made, now)


@job_kind(MONITOR, Queue.URGENT)
def monitor(job: Job, now: datetime) -> Save:
    from buildings.schedules.monitoring import monitor_building

    building, since = job.building, datetime.fromisoformat(job.arguments["since"])
    assert building
    return lambda: monitor_building(building, since=since, now=now)


@job_kind(WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    from buildings.schedules.deviations import alert_on_portfolio
    from buildings.schedules.meter_alerts import find_silent_meters

    def save() -> None:
        request_due_plans(now)
        find_silent_meters(now)
        alert_on_portfolio(since=now - timedelta(days=1), until=now)

    return save
