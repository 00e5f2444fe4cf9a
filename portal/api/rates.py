"""Rate limits by the clock's minute. The counts are in the database, so they hold across web processes."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from threading import Lock

from django.db import connection

from buildings.portfolio.models import RequestCount
from forecasting.series.grid import to_minute

_REPORTS_PER_LIMIT = 100
_TABLE = RequestCount._meta.db_table
# One statement, so that no two processes both take the last place. A clock that lags joins the newer minute.
_ADD = f"""
    INSERT INTO {_TABLE} AS kept (caller, minute, total) VALUES (%s, %s, %s)
    ON CONFLICT (caller) DO UPDATE SET
        total = excluded.total + CASE WHEN kept.minute - excluded.minute IN (0, 1) THEN kept.total ELSE 0 END,
        minute = CASE WHEN kept.minute - excluded.minute = 1 THEN kept.minute ELSE excluded.minute END
    RETURNING total
"""


@dataclass
class _Tally:
    shared: int = 0  # Every process's requests, when this one last reported.
    unreported: int = 0


class Limiter:
    """Reports each hundredth of the limit, not each request: so each process may let a hundredth more through."""

    def __init__(self) -> None:
        self._lock, self._minute = Lock(), 0
        self._tallies: dict[str, _Tally] = defaultdict(_Tally)

    def admits(self, caller: str, limit: int, now: datetime) -> bool:
        with self._lock:
            if self._minute != to_minute(now):
                self._minute, self._tallies = to_minute(now), defaultdict(_Tally)
            tally = self._tallies[caller]
            if tally.shared + tally.unreported >= limit:
                return False
            tally.unreported += 1
            if tally.unreported < limit // _REPORTS_PER_LIMIT:
                return True
            count, tally.unreported = tally.unreported, 0
            tally.shared += count
        total = add_to_count(caller, count, now)  # Outside the lock, since it may wait for another writer.
        with self._lock:
            tally.shared = max(tally.shared, total)
        return total <= limit


def add_to_count(caller: str, count: int, now: datetime) -> int:
    with connection.cursor() as cursor:
        cursor.execute(_ADD, [caller, to_minute(now), count])
        (total,) = cursor.fetchone()
    if total == count:  # The caller's first of this minute.
        RequestCount.objects.filter(minute__lt=to_minute(now) - 60).delete()
    return int(total)


def count_of(caller: str, now: datetime) -> int:
    counts = RequestCount.objects.filter(caller=caller, minute__range=(to_minute(now), to_minute(now) + 1))
    return counts.values_list("total", flat=True).first() or 0


def seconds_to_wait(now: datetime) -> int:
    return 60 - now.second
