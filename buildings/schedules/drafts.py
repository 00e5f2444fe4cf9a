"""Writing drafts from a forecast."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

import numpy as np

from buildings.forecasts.runs import Forecasts
from buildings.portfolio.models import Building, Resource
from buildings.schedules.availability import Availability
from buildings.schedules.models import Override, Scenarios, Schedule
from buildings.schedules.scenarios import Prospect, pack_errors, prospect_of
from forecasting.series.averages import or_else, ratio
from forecasting.series.grid import Floats, Grid


class Drafts:
    """Writes a building's drafts from `first_day` on. The caller holds its lock, and ends with `finish`."""

    def __init__(self, building: Building, availability: Availability, first_day: date) -> None:
        self._building, self._availability = building, availability
        # A day in one zone can overlap the day before yesterday in another.
        nearby = building.schedules.filter(day__gte=first_day - timedelta(days=3))
        self._schedules = {(each.resource_id, each.day): each for each in nearby}
        self._errors_kw: dict[int, Floats | None] = {}

    def write(
        self, resource: Resource, day: date, forecasts: Forecasts, *, closed_at: datetime | None = None
    ) -> None:
        """Bring the resource's draft in line with the forecast, unless it is closed or has a newer one."""
        building, availability, origin = self._building, self._availability, forecasts.origin
        gate_at = resource.programme.gate_of(day, building)
        schedule = self._schedules.get((resource.pk, day)) or Schedule(
            building=building, resource=resource, day=day
        )
        if schedule.pk and (schedule.is_frozen or schedule.closed_at or origin < schedule.origin <= gate_at):
            return
        grid = resource.programme.grid_of(day, building)
        prospect = prospect_of(resource, grid, forecasts, availability, at_gate=closed_at is not None)
        # After a change of time zone, a closed neighbour may already cover some of this day.
        closed = [
            (each.start, each.end)
            for each in self._schedules.values()
            if each.resource_id == resource.pk
            and (each.closed_at or each.is_frozen)
            and each.overlaps(grid.start, grid.end)
        ]
        own_firm_kw = np.where(grid.touched_by(closed), np.nan, prospect.own_firm_kw)
        gain_kw, narrowing_kw = _gains_so_far_kw(schedule, resource, grid, prospect)

        schedule.programme, schedule.gate_at, schedule.origin = resource.programme, gate_at, origin
        schedule.start, schedule.end, schedule.minutes = grid.start, grid.end, grid.minutes
        schedule.own_firm_kw, schedule.expected_kw = own_firm_kw, prospect.expected_kw
        schedule.high_kw, schedule.pooled_high_kw = prospect.high_kw, prospect.high_kw - narrowing_kw
        promise(schedule, own_firm_kw + gain_kw, schedule.overrides.all() if schedule.version > 1 else [])
        schedule.actual_kw = np.full(grid.count, np.nan)
        schedule.model, schedule.caveat = prospect.model, prospect.caveat
        schedule.indicative, schedule.estimated = resource.is_indicative, availability.is_estimated(resource)
        schedule.replayed = building.is_historic or (
            gate_at <= origin and (schedule.replayed or schedule.pk is None)
        )
        schedule.revision += 1
        schedule.awaits_pooling, schedule.closed_at = True, closed_at
        schedule.save()
        self._schedules[resource.pk, day], self._errors_kw[schedule.pk] = schedule, prospect.errors_kw

    def finish(self) -> None:
        if alone := [pk for pk, kw in self._errors_kw.items() if kw is None]:
            Scenarios.objects.filter(schedule__in=alone).delete()
        Scenarios.objects.bulk_create(
            [
                Scenarios(schedule_id=pk, packed_errors=pack_errors(kw))
                for pk, kw in self._errors_kw.items()
                if kw is not None
            ],
            update_conflicts=True,
            unique_fields=["schedule"],
            update_fields=["packed_errors"],
        )


def promise(schedule: Schedule, share_kw: Floats, overrides: Iterable[Override]) -> None:
    """Set the firm and scheduled figures. An overridden interval is outside the pool, and has no share."""
    override_kw = overridden_kw(Grid(schedule.start, schedule.minutes, len(share_kw)), overrides)
    follows_forecast = np.isnan(override_kw) | np.isnan(share_kw)
    schedule.firm_kw = np.where(follows_forecast, share_kw, schedule.own_firm_kw)
    schedule.scheduled_kw = np.where(follows_forecast, share_kw, override_kw)


def overridden_kw(grid: Grid, overrides: Iterable[Override]) -> Floats:
    """Return staff's figure for each interval; NaN where there is none."""
    kw = np.full(grid.count, np.nan)
    for override in overrides:
        kw[grid.touched_by([(override.start, override.end)])] = np.nan if override.kw is None else override.kw
    return kw


def _gains_so_far_kw(old: Schedule, resource: Resource, grid: Grid, new: Prospect) -> Floats:
    """Until the pool is worked out again, a draft gives up the same part of its margins as before."""
    if not old.pk or new.errors_kw is None or (old.grid, old.programme_id) != (grid, resource.programme_id):
        return np.zeros((2, grid.count))
    released = ratio(
        np.array([old.pooling_gain_kw, old.high_kw - old.pooled_high_kw]),
        np.array([old.expected_kw - old.own_firm_kw, old.high_kw - old.expected_kw]),
    )
    margins_kw = np.maximum([new.expected_kw - new.own_firm_kw, new.high_kw - new.expected_kw], 0)
    return or_else(np.clip(released, 0, 1) * margins_kw, 0.0)
