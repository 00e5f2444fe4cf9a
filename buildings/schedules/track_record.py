"""How often past promises held. They are counted ahead of time, so that a page only adds up counts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from django.db import transaction
from django.db.models import QuerySet, Sum

from buildings.portfolio.models import Building, Programme
from buildings.schedules.capacity import CapacityTable, capacity_table, days_grid
from buildings.schedules.models import PromiseCount, Schedule
from forecasting.series.grid import Flags, Floats, local_day

RECORD_DAYS = 28
_ROUNDING_KW = 1e-6
_COUNTS = ("judged_count", "held_count", "own_held_count")
_DAY = timedelta(days=1)

Counts = dict[tuple[int, int | None, date], tuple[int, ...]]  # By programme, building and day.


@dataclass(frozen=True)
class TrackRecord:
    judged_count: int = 0
    held_count: int = 0
    own_held_count: int = 0
    days: int = RECORD_DAYS

    @property
    def held_pct(self) -> float | None:
        return 100 * self.held_count / self.judged_count if self.judged_count else None

    @property
    def own_held_pct(self) -> float | None:
        return 100 * self.own_held_count / self.judged_count if self.judged_count else None


def portfolio_record(until: datetime, programme: Programme | None = None) -> TrackRecord:
    counts = _recent(until).filter(building=None)
    sums = (counts.filter(programme=programme) if programme else counts).aggregate(*map(Sum, _COUNTS))
    return TrackRecord(*(sums[f"{field}__sum"] or 0 for field in _COUNTS))


def building_records(
    buildings: QuerySet[Building] | list[Building], until: datetime
) -> dict[int, TrackRecord]:
    """Return them by building id. A building with nothing to judge has an empty one."""
    counts = (
        _recent(until).filter(building__in=buildings).values_list("building").annotate(*map(Sum, _COUNTS))
    )
    return defaultdict(TrackRecord, {building_id: TrackRecord(*sums) for building_id, *sums in counts})


def count_promises(until: datetime, days: int = RECORD_DAYS) -> tuple[list[date], Counts]:
    """Return the UTC days up to `until`, and their counts. Write nothing."""
    period = [local_day(until, "UTC") - back * _DAY for back in range(days + 1)]
    counts: Counts = {}
    for programme_id in Programme.objects.values_list("pk", flat=True):
        for day in period:
            frozen = Schedule.objects.filter(programme=programme_id, day__range=(day - _DAY, day + _DAY))
            frozen = frozen.exclude(frozen_at=None)
            table = capacity_table(frozen, days_grid(frozen, day, day, "UTC"))
            counts |= {(programme_id, pk, day): found for pk, found in _counts(table) if found[0]}
    return period, counts


@transaction.atomic
def save_counts(period: list[date], counts: Counts) -> None:
    """Write only what has changed: nearly all of a recount is as it was."""
    Programme.lock()
    stored = PromiseCount.objects.filter(day__range=(min(period), max(period)))
    new, outdated = dict(counts), []
    for row in stored.values_list("pk", "programme", "building", "day", *_COUNTS):
        if new.get(row[1:4]) == row[4:]:
            del new[row[1:4]]
        else:
            outdated.append(row[0])
    PromiseCount.objects.filter(pk__in=outdated).delete()
    PromiseCount.objects.bulk_create(
        PromiseCount(
            programme_id=programme_id,
            building_id=building_id,
            day=day,
            **dict(zip(_COUNTS, found, strict=True)),
        )
        for (programme_id, building_id, day), found in new.items()
    )


def _recent(until: datetime) -> QuerySet[PromiseCount]:
    last = local_day(until, "UTC")
    return PromiseCount.objects.filter(day__gt=last - RECORD_DAYS * _DAY, day__lte=last)


def _counts(table: CapacityTable) -> Iterator[tuple[int | None, tuple[int, ...]]]:
    """Yield each building's, then the portfolio's: over those that reported, while they hold most of the kW."""
    reported = ~np.isnan(table.actual_kw)
    figures_kw = table.actual_kw, table.scheduled_kw, table.own_firm_kw
    yield from zip(table.building_ids, map(tuple, _tally(reported, *figures_kw).T.tolist()), strict=True)
    totals_kw = (np.where(reported, kw, 0).sum(axis=0) for kw in figures_kw)
    yield None, tuple(_tally(~np.isnan(table.total().estimated_kw), *totals_kw).tolist())


def _tally(known: Flags, actual_kw: Floats, scheduled_kw: Floats, own_firm_kw: Floats) -> np.ndarray:
    judged = known & (scheduled_kw > 0)  # A promise of nothing cannot be missed.
    held = [judged & (actual_kw >= kw - _ROUNDING_KW) for kw in (scheduled_kw, own_firm_kw)]
    return np.array([judged, *held]).sum(axis=-1)
