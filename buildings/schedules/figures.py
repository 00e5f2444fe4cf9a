"""Schedules' figures, unpacked and ready to be added up."""

from collections.abc import Iterator
from datetime import datetime
from threading import Lock
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from buildings.schedules.models import Schedule
from forecasting.series.grid import Floats, to_minute

_FIELDS = ("scheduled_kw", "firm_kw", "own_firm_kw", "expected_kw", "high_kw", "pooled_high_kw", "actual_kw")
ROW_COUNT = len(_FIELDS) + 1
MOST_KEPT_BYTES = 100_000_000
_NO_ID = 0


class Figures(NamedTuple):
    building_id: int
    start_minute: int
    minutes: int
    rows_kw: Floats  # The fields above, and then what the building answers for.


def figures_of(schedule: Schedule) -> Figures:
    arrays = [getattr(schedule, name) for name in _FIELDS]
    return _figures(schedule.building_id, schedule.start, schedule.minutes, *arrays)


def read_figures(schedules: QuerySet[Schedule]) -> list[Figures]:
    return [figures for _, _, figures in _read(schedules)]


class KeptFigures:
    """Unpacks only the schedules that have been written since it last saw them. Threads may share it."""

    def __init__(self) -> None:
        self._lock, self._bytes = Lock(), 0
        self._kept: dict[int, tuple[int, Figures]] = {}

    def __call__(self, schedules: QuerySet[Schedule]) -> list[Figures]:
        stamps = list(schedules.order_by().values_list("pk", "stamp"))
        with self._lock:
            found = {pk: kept[1] for pk, stamp in stamps if (kept := self._kept.get(pk)) and kept[0] == stamp}
        # Asked even if none has changed, so that a page's count of queries does not depend on who came before.
        changed = [pk for pk, _ in stamps if pk not in found]
        is_most = len(changed) > len(stamps) / 2
        fresh = list(_read(schedules if is_most else schedules.filter(pk__in=changed or [_NO_ID])))
        self._keep(fresh)
        found |= {pk: figures for pk, _, figures in fresh}
        return [found[pk] for pk in sorted(found)]

    def _keep(self, fresh: list[tuple[int, int, Figures]]) -> None:
        with self._lock:
            for pk, stamp, figures in fresh:
                if old := self._kept.get(pk):
                    self._bytes -= old[1].rows_kw.nbytes
                self._kept[pk] = stamp, figures
                self._bytes += figures.rows_kw.nbytes
            if self._bytes > MOST_KEPT_BYTES:
                self._kept, self._bytes = {}, 0


kept_figures = KeptFigures()  # For whatever keeps adding up a whole portfolio.


def _read(schedules: QuerySet[Schedule]) -> Iterator[tuple[int, int, Figures]]:
    """Yield each schedule's id and stamp too."""
    rows = schedules.order_by().values_list("pk", "stamp", "building_id", "start", "minutes", *_FIELDS)
    for pk, stamp, *row in rows:
        yield pk, stamp, _figures(*row)


def _figures(building_id: int, start: datetime, minutes: int, *arrays: Floats) -> Figures:
    scheduled_kw, firm_kw, own_firm_kw = arrays[:3]
    answerable_kw = np.where(scheduled_kw == firm_kw, np.minimum(firm_kw, own_firm_kw), scheduled_kw)
    return Figures(building_id, to_minute(start), minutes, np.array([*arrays, answerable_kw]))
