"""Whether processes that a benchmark started are at work."""

from collections.abc import Collection
from datetime import datetime

from buildings.jobs.models import Heartbeat


def are_heard(pids: Collection[int], since: datetime) -> bool:
    heard = Heartbeat.objects.filter(seen_at__gt=since).values_list("process", flat=True)
    return set(pids) <= {int(process.rpartition(":")[2]) for process in heard}
