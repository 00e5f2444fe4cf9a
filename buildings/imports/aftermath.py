"""How far the workers have got with what an import set off."""

from datetime import datetime, timedelta
from enum import Enum, auto

from buildings.jobs.models import Job
from buildings.metering.models import Import
from buildings.schedules.triggers import MONITOR, PLAN

_WATCHED_FOR = timedelta(minutes=30)  # Later work is the building's routine.


class Stage(Enum):
    FORECASTING = auto()
    CHECKING = auto()
    FAILED = auto()
    FINISHED = auto()


def stage_of(batch: Import, now: datetime) -> Stage:
    record = getattr(batch, "record", None)
    changed_at = batch.undone_at or (record and record.corrected_at) or batch.imported_at
    if now - changed_at > _WATCHED_FOR:
        return Stage.FINISHED
    jobs = batch.building.jobs.filter(kind__in=[PLAN, MONITOR]).exclude(finished_at__lt=changed_at)
    states = set(jobs.values_list("kind", "state"))
    under_way = {kind for kind, state in states if state in (Job.State.QUEUED, Job.State.RUNNING)}
    if PLAN in under_way:
        return Stage.FORECASTING
    if (PLAN, Job.State.FAILED) in states and (PLAN, Job.State.DONE) not in states:
        return Stage.FAILED
    unpooled = batch.building.schedules.filter(frozen_at=None, closed_at__isnull=False)
    return Stage.CHECKING if under_way or unpooled.exists() else Stage.FINISHED
