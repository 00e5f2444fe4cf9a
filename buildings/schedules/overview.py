"""Summaries of stored schedules, for those who review them."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from django.db.models import Count, F, Q, QuerySet

from buildings.schedules.capacity import Capacity
from buildings.schedules.models import LATE_AFTER, Schedule
from buildings.schedules.overrides import open_drafts
from forecasting.series.grid import Floats

IS_LATE = Q(replayed=False, frozen_at__gt=F("gate_at") + LATE_AFTER)  # As `Schedule.is_late`.


@dataclass(frozen=True)
class Gate:
    at: datetime
    day: date


@dataclass(frozen=True)
class Exposure:
    """A period's promise beside its forecast. NaN where nothing is scheduled or known."""

    mean_kw: float
    lowest_kw: float
    peak_kw: float
    above_firm_kw: float  # The most by which any interval promises more than its firm figure.
    least_margin_kw: float  # The least by which expected availability exceeds the promise.
    gain_kw: float  # The mean by which the firm figure exceeds the buildings' own p10s.
    own_firm_kw: float  # The mean of those.


def next_gate(schedules: QuerySet[Schedule], now: datetime) -> Gate | None:
    drafts = open_drafts(schedules, now).order_by("gate_at")
    return next((Gate(*row) for row in drafts.values_list("gate_at", "day")[:1]), None)


def status_of(schedule: Schedule, now: datetime) -> str:
    """Return draft, closing (past its gate, and about to be frozen), frozen, late or replayed."""
    if not schedule.is_frozen:
        is_open = schedule.closed_at is None and schedule.gate_at > schedule.building.clock(now)
        return "draft" if is_open else "closing"
    return "replayed" if schedule.replayed else "late" if schedule.is_late else "frozen"


def statuses_by_day(schedules: QuerySet[Schedule], first: date, last: date) -> dict[date, str]:
    days = (
        schedules.filter(day__range=(first, last))
        .order_by()
        .values_list("day")
        .annotate(
            total=Count("pk"),
            drafts=Count("pk", filter=Q(frozen_at=None)),
            replays=Count("pk", filter=Q(replayed=True)),
            late=Count("pk", filter=IS_LATE),
        )
    )
    return {day: _day_status(*counts) for day, *counts in days}


def exposure_of(figures: Capacity | Schedule) -> Exposure:
    scheduled_kw, firm_kw, expected_kw = figures.scheduled_kw, figures.firm_kw, figures.expected_kw
    return Exposure(
        mean_kw=mean_of_known(scheduled_kw),
        lowest_kw=float(np.fmin.reduce(scheduled_kw)),
        peak_kw=float(np.fmax.reduce(scheduled_kw)),
        above_firm_kw=float(np.maximum(np.fmax.reduce(scheduled_kw - firm_kw), 0)),
        least_margin_kw=float(np.fmin.reduce(expected_kw - scheduled_kw)),
        gain_kw=mean_of_known(figures.pooling_gain_kw),
        own_firm_kw=mean_of_known(figures.own_firm_kw),
    )


def mean_of_known(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else float("nan")


def _day_status(total: int, drafts: int, replays: int, late: int) -> str:
    if drafts:
        return "draft" if drafts == total else "partly frozen"
    if late:
        return "late" if late == total else "partly late"
    return "replayed" if replays == total else "frozen"
