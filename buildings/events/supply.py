"""What resources can give through one event, from their stored schedules."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from django.db.models import F

from buildings.events.models import Event
from buildings.portfolio.models import Resource
from buildings.schedules.appliances import Fleet
from buildings.schedules.drafts import overridden_kw
from buildings.schedules.models import Override, Schedule
from buildings.schedules.scenarios import unpack_errors
from forecasting.capacity.availability import OnSiteSupply
from forecasting.capacity.dispatch import Supply
from forecasting.capacity.regridding import regridded
from forecasting.load.bands import ERROR_DAYS
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Floats, Grid

_FEW = 100  # Resources that can be named in a query.
_READ = ("building", "resource", "start", "minutes", "scheduled_kw", "own_firm_kw", "expected_kw", "high_kw")


def supplies_of(
    event: Event, resources: Sequence[Resource], grid: Grid, calendar: Calendar
) -> dict[int, Supply]:
    """Return them by building id. A building with no schedule for the event has none."""
    by_id = {resource.pk: resource for resource in resources}
    schedules = Schedule.objects.filter(programme=event.programme, start__lt=grid.end, end__gt=grid.start)
    if len(by_id) <= _FEW:
        schedules = schedules.filter(resource__in=by_id)
    tables_kw: dict[int, Floats] = defaultdict(lambda: np.zeros((3 + ERROR_DAYS, grid.count)))
    overrides = defaultdict(list)
    for override in Override.objects.filter(schedule__in=schedules):
        overrides[override.schedule_id].append(override)
    fleets = _fleets_to_shorten(resources, event)
    for schedule in schedules.only(*_READ).order_by("pk").annotate(errors=F("scenarios__packed_errors")):
        if resource := by_id.get(schedule.resource_id):
            kw = _outcomes_kw(schedule, schedule.errors, overrides[schedule.pk])
            if fleet := fleets.get(resource.pk):
                kw = kw * fleet.lasting_share(schedule.grid, event.minutes)
            tables_kw[schedule.building_id] += regridded(
                _lasting(kw, resource, event), schedule.grid, grid, 0.0
            )
    return {pk: Supply.of(grid, calendar, kw[:3], kw[3:] - kw[1]) for pk, kw in tables_kw.items()}


def _outcomes_kw(schedule: Schedule, packed_errors: bytes | None, overrides: list[Override]) -> Floats:
    """Return as rows the p10, the expected, the p90, and availability had each past day's error come again."""
    band_kw = np.nan_to_num([schedule.own_firm_kw, schedule.expected_kw, schedule.high_kw])
    errors_kw = unpack_errors(packed_errors) if packed_errors else np.full((ERROR_DAYS, 1), np.nan)
    kw = np.vstack([band_kw, band_kw[1] + errors_kw])
    if not overrides:
        return kw
    staff_kw = overridden_kw(schedule.grid, overrides)
    return np.where(np.isnan(staff_kw), kw, staff_kw)


def _fleets_to_shorten(resources: Sequence[Resource], event: Event) -> dict[int, Fleet]:
    """Return them by resource id. Appliances give less through an event that is longer than the scheduled call."""
    if event.minutes <= event.programme.call_minutes:
        return {}
    return Fleet.of_each([each for each in resources if each.kind == Resource.Kind.APPLIANCES])


def _lasting(kw: Floats, resource: Resource, event: Event) -> Floats:
    """So do batteries and generators."""
    scheduled, needed = resource.rule, resource.rule_for(event.minutes)
    if not (isinstance(scheduled, OnSiteSupply) and isinstance(needed, OnSiteSupply)):
        return kw
    return np.minimum(kw * min(needed.run_share / scheduled.run_share, 1), needed.limit_kw * needed.run_share)
