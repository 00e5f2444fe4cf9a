import logging
from datetime import date, datetime, timedelta

from django.db import transaction

from buildings.jobs.companions import take_companions
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.schedules import triggers

logger = logging.getLogger(__name__)

_MONITORED_AT_ONCE = 25  # Their new readings wait until it is done.

# Handlers import their work when they run, so that a process that only asks for jobs stays small.


@job_kind(triggers.PLAN, Queue.MODELS)
def plan(job: Job, now: datetime) -> Save:
    from buildings.schedules.planning import make_plan, save_plan

    building = job.building
    assert building
    made = make_plan(building, now)

    def save() -> None:
        save_plan(made, now)
        # Drafts can wait for the next watch, which pools many buildings' changes at once.
        closed = building.schedules.filter(frozen_at=None, closed_at__isnull=False)
        for programme_id, day in closed.values_list("programme", "day"):
            triggers.request_pool(programme_id, day, now)

    return save


@job_kind(triggers.POOL, Queue.MODELS)
def pool(job: Job, now: datetime) -> Save:
    from buildings.schedules.pooling import make_shares, save_shares

    schedules = make_shares(job.arguments["programme"], date.fromisoformat(job.arguments["day"]), now)

    def save() -> None:
        for building in save_shares(schedules, now):
            triggers.request_monitoring(building, building.clock(now), now)

    return save


@job_kind(triggers.MONITOR, Queue.URGENT)
def monitor(job: Job, now: datetime) -> Save:
    from buildings.schedules.monitoring import monitor_building, monitor_buildings

    building, since = job.building, datetime.fromisoformat(job.arguments["since"])
    assert building

    def save() -> None:
        building.lock()
        try:
            with transaction.atomic():
                companions = take_companions(job, now, _MONITORED_AT_ONCE - 1)
                monitor_buildings([building, *companions], since=since, now=now)
        except TimeoutError:
            raise
        except Exception:  # One bad building never stops another. The others' jobs are waiting again.
            logger.warning("Monitoring %s with others failed, so it is tried alone.", building.site)
            monitor_building(building, since=since, now=now)
        if building.historic_until:  # The hourly count covers only the present.
            enqueue(
                triggers.COUNT_PROMISES, now=now, arguments={"until": building.historic_until.isoformat()}
            )

    return save


@job_kind(triggers.COUNT_PROMISES, Queue.MODELS)
def count(job: Job, now: datetime) -> Save:
    from buildings.schedules.pooling import drop_spent_scenarios
    from buildings.schedules.track_record import count_promises, save_counts

    until = datetime.fromisoformat(job.arguments["until"]) if job.arguments else now
    period, counts = count_promises(until)

    def save() -> None:
        save_counts(period, counts)
        drop_spent_scenarios(now)

    return save


@job_kind(triggers.OUTLOOK, Queue.MODELS)
def outlook(job: Job, now: datetime) -> Save:
    from buildings.schedules.outlooks import make_outlooks, save_outlooks

    building = job.building
    assert building
    outlooks = make_outlooks(building, now)
    return lambda: save_outlooks(building, outlooks, now)


@job_kind(triggers.POOL_OUTLOOKS, Queue.MODELS)
def pool_outlooks(job: Job, now: datetime) -> Save:
    from buildings.schedules.outlooks import make_outlook_shares, save_outlook_shares

    shares = make_outlook_shares()
    return lambda: save_outlook_shares(shares)


@job_kind(triggers.WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    from buildings.schedules.deviations import alert_on_portfolio
    from buildings.schedules.meter_alerts import find_silent_meters

    def save() -> None:
        triggers.request_due_plans(now)
        for programme_id, day in triggers.days_awaiting_pooling():
            triggers.request_pool(programme_id, day, now)
        enqueue(triggers.COUNT_PROMISES, now=now, period=now.replace(minute=0, second=0, microsecond=0))
        triggers.request_due_outlooks(now)
        find_silent_meters(now)
        alert_on_portfolio(since=now - timedelta(days=1), until=now)

    return save
