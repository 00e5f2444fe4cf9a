"""Letting a job do the work of others like it, where many buildings at once cost far less than each alone."""

from datetime import datetime

from django.db import transaction

from buildings.jobs.models import Job
from buildings.jobs.queue import announce_held
from buildings.portfolio.models import Building


def take_companions(job: Job, now: datetime, most: int) -> list[Building]:
    """Mark as done the waiting jobs that differ from this one only in their live building, and return those, locked.

    The caller must do their work in the same transaction. Nothing here waits for a lock, so it cannot deadlock.
    """
    waiting = Job.objects.filter(
        kind=job.kind, arguments=job.arguments, state=Job.State.QUEUED, attempt=0, created_at__lte=now
    )
    live = Building.objects.filter(historic_until=None, pk__in=waiting.values("building"))
    # From the far end, since other workers are about to claim the first.
    free = live.exclude(pk=job.building_id or 0).order_by("-pk")
    buildings = list(free.select_for_update(no_key=True, skip_locked=True)[:most])
    if not buildings:
        return []
    theirs = waiting.filter(building__in=buildings).select_for_update(skip_locked=True)
    taken = dict(theirs.values_list("pk", "building"))
    Job.objects.filter(pk__in=taken).update(
        state=Job.State.DONE, is_held=False, attempt=1, started_at=now, finished_at=now
    )
    transaction.on_commit(lambda: announce_held(job.kind, now), robust=True)
    return [building for building in buildings if building.pk in taken.values()]
