"""The advised shed as a resource's availability. `buildings.advice` works it out, and it is only read here."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from statistics import NormalDist

import numpy as np
from django.db.models import QuerySet

from buildings.portfolio.models import Building, Resource
from buildings.schedules.models import AdvisedShed
from buildings.schedules.triggers import request_outlook, request_plan
from forecasting.capacity.regridding import regridded
from forecasting.series.grid import Floats, Grid

KEEP_FOR = timedelta(days=35)  # Longer than any gate is caught up.
_P90_ERRORS = NormalDist().inv_cdf(0.9)


@dataclass(frozen=True, eq=False)
class Shed:
    kw: Floats  # NaN where the advisor has said nothing.
    margin_kw: Floats  # From there to the p10, and to the p90.
    reason: str = ""


def advised_resources(building: Building) -> QuerySet[Resource]:
    return building.resources.filter(retired_at=None, advised__isnull=False)


def shed_of(building: Building, grid: Grid, known_at: datetime | None = None) -> Shed:
    """Return for each interval the last word on it, among those that had been said by `known_at`."""
    said = building.advised_sheds.filter(start__lt=grid.end)
    said = said.filter(made_at__lte=known_at) if known_at else said
    both_kw, reason = np.full((2, grid.count), np.nan), ""
    for each in filter(None, [said.filter(start__lte=grid.start).last(), *said.filter(start__gt=grid.start)]):
        new_kw = regridded(np.array([each.kw, (each.kw > 0) * _P90_ERRORS * each.error_kw]), each.grid, grid)
        both_kw, reason = np.where(np.isnan(new_kw), both_kw, new_kw), each.reason
    return Shed(both_kw[0], both_kw[1], reason)


def keep_shed(shed: AdvisedShed, now: datetime) -> None:
    """Needs a transaction."""
    building = shed.building
    building.lock()
    shed.save()
    building.advised_sheds.filter(made_at__lt=now - KEEP_FOR).delete()
    request_plan(building, now)
    request_outlook(building, now)
