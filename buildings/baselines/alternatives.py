"""Other methods' baselines for an event, to set beside the programme's own."""

from collections.abc import Iterable
from datetime import datetime

import numpy as np
from django.db import transaction

from buildings.baselines.computing import make_baseline
from buildings.baselines.models import Alternative, StoredBaseline
from buildings.baselines.parameters import current_methods
from buildings.baselines.turns import GAVE_UP, take_a_turn
from buildings.baselines.working import parameters_of
from buildings.errors import InputError
from buildings.jobs.kinds import Save
from buildings.portfolio.models import Building
from forecasting.baselines.methods import METHODS
from forecasting.series.grid import Grid, Period

COMPARE = "compare-baselines"


@transaction.atomic
def request_alternatives(
    building: Building,
    period: Period,
    names: Iterable[str],
    *,
    now: datetime,
    dispatched_at: datetime | None = None,
    timezone: str = "",
) -> None:
    """Each keeps its last baseline until the new one is made."""
    building.lock()
    for name in names:
        if name not in METHODS:
            raise InputError(f"There is no method {name!r}. Use one of {', '.join(METHODS)}.")
        fields = {"asked_at": now, "dispatched_at": dispatched_at, "timezone": timezone}
        building.alternatives.update_or_create(start=period[0], end=period[1], method=name, defaults=fields)
    take_a_turn(COMPARE, building, now)


def make_next_alternative(building: Building, now: datetime, *, gives_up: bool) -> Save:
    waiting = building.alternatives.exclude(asked_at=None).order_by("asked_at", "pk")
    if (asked := waiting.first()) is None:
        return lambda: None
    baseline = _failure(asked, now) if gives_up else _baseline(asked, now)

    def save() -> None:
        building.lock()
        # If it was asked for again meanwhile, its parameters or readings may be newer.
        if row := waiting.filter(pk=asked.pk, asked_at=asked.asked_at).first():
            StoredBaseline.objects.filter(pk=row.baseline_id or 0).delete()
            baseline.save()
            waiting.filter(pk=row.pk).update(baseline=baseline, asked_at=None)
        if waiting.exists():
            take_a_turn(COMPARE, building, now)

    return save


def _baseline(asked: Alternative, now: datetime) -> StoredBaseline:
    return make_baseline(
        [asked.building],
        (asked.start, asked.end),
        asked.method,
        current_methods()[asked.method],
        now=now,
        dispatched_at=asked.dispatched_at,
        timezone=asked.timezone,
    )


def _failure(asked: Alternative, now: datetime) -> StoredBaseline:
    return StoredBaseline(
        building=asked.building,
        start=asked.start,
        end=asked.end,
        method=asked.method,
        parameters=parameters_of(current_methods()[asked.method]),
        grid_start=asked.start,
        minutes=60,
        kw=np.full(Grid.spanning(asked.start, asked.end, 60).count, np.nan),
        reason=GAVE_UP,
        made_at=now,
    )
