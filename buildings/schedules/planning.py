"""Bringing a building's forecasts and schedules up to its present.

Live running, catching up after downtime and a replay are all this one step: each gate that has passed
closes its day with what was known then, and the newest forecast drafts the week ahead. `pooling` then
gives each schedule its share, and freezes the closed ones.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Min

from buildings.forecasts.runs import BuildingForecasts, Request
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building, Resource
from buildings.schedules.availability import Availability, active_resources
from buildings.schedules.drafts import Drafts
from buildings.schedules.models import REPLAY_DAYS
from buildings.schedules.monitoring import monitor_building
from buildings.schedules.pooling import pool_all
from forecasting.series.grid import floor_to_interval, local_day, local_midnight

DAYS_AHEAD = 7
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Closing:
    resource_id: int
    day: date
    request: Request


@dataclass(frozen=True)
class Plan:
    building: Building
    clock: datetime
    closings: list[Closing]
    week: Request
    forecasts: BuildingForecasts
    basis: list[tuple[int, int]]  # See `_basis`.


def plan_and_save(building: Building, now: datetime, replay_days: int | None = None) -> None:
    """Do at once, for one building, what the plan, pool and monitor jobs do in turn."""
    save_plan(make_plan(building, now, replay_days), now)
    pool_all(now)
    for each in Building.objects.filter(schedules__awaits_monitoring=True).distinct():
        monitor_building(each, since=each.clock(now), now=now)


def make_plan(building: Building, now: datetime, replay_days: int | None = None) -> Plan | None:
    """Do the forecasting, and write nothing. A building has no plan without readings, or once archived."""
    total = meters_of(building).get(Meter.Kind.TOTAL)
    if total is None or building.archived_at:
        return None
    basis = _basis(building)
    clock, resources = building.clock(now), list(active_resources(building))
    has_appliances = any(resource.kind == Resource.Kind.APPLIANCES for resource in resources)
    if replay_days is None and (not building.schedules.exists() or (building.is_historic and has_appliances)):
        replay_days = REPLAY_DAYS
    closings = [
        closing
        for resource in resources
        for closing in _closings(building, resource, total, clock, replay_days)
    ]
    minutes = min((resource.programme.interval_minutes for resource in resources), default=60)
    zones = {building.timezone, *(resource.programme.timezone_for(building) for resource in resources)}
    origin = floor_to_interval(clock, 60, building.timezone)
    end = max(local_midnight(local_day(clock, zone) + (DAYS_AHEAD + 1) * _DAY, zone) for zone in zones)
    week = Request(origin, origin, end, at_gate=False)
    forecasts = BuildingForecasts(building, [*(closing.request for closing in closings), week], minutes, now)
    return Plan(building, clock, closings, week, forecasts, basis)


@transaction.atomic
def save_plan(plan: Plan | None, now: datetime) -> None:
    if plan is None:
        return
    building = plan.building
    building.lock()
    if building.archived_at:
        return
    if not set(plan.basis) <= set(_basis(building)):
        return  # It rests on readings that were taken back meanwhile, and that has asked for another plan.
    plan.forecasts.save(now)
    availability = Availability(building)
    resources = {resource.pk: resource for resource in availability.resources}
    first_day = min([local_day(plan.clock, "UTC") - _DAY, *(closing.day for closing in plan.closings)])
    written = Drafts(building, availability, first_day)
    for closing in plan.closings:
        if resource := resources.get(closing.resource_id):
            written.write(resource, closing.day, plan.forecasts[closing.request], closed_at=now)
    for resource in availability.resources:
        today = local_day(plan.clock, resource.programme.timezone_for(building))
        for day in _days(today, today + DAYS_AHEAD * _DAY):
            if resource.programme.gate_of(day, building) > plan.clock:
                written.write(resource, day, plan.forecasts[plan.week])
    written.finish()
    # What is left behind was never promised: it is too old to catch up, or its resource is retired.
    drafts = building.schedules.filter(closed_at=None, frozen_at=None)
    drafts.filter(gate_at__lte=plan.clock).delete()
    drafts.exclude(resource__in=resources).delete()
    if all(closing.request.start >= plan.clock for closing in plan.closings):
        monitor_building(building, since=plan.clock, now=now)  # Otherwise once those days have their shares.


def _basis(building: Building) -> list[tuple[int, int]]:
    """Return each meter's id, and how often readings have been taken back from it."""
    return list(
        building.meters.filter(appliance=None, control=None, zone=None).values_list("pk", "withdrawal_count")
    )


def _closings(
    building: Building, resource: Resource, total: Meter, clock: datetime, replay_days: int | None
) -> list[Closing]:
    """Return the days whose gate has passed and that are not yet closed."""
    programme, timezone = resource.programme, resource.programme.timezone_for(building)
    today = local_day(clock, timezone)
    assert total.readings_start
    assert total.readings_end
    starts = []
    if replay_days is not None:
        last_read = local_day(min(total.readings_end, clock) - timedelta(minutes=1), timezone)
        starts.append(last_read - (replay_days - 1) * _DAY)
    if first_scheduled := resource.schedules.aggregate(day=Min("day"))["day"]:
        starts.append(max(first_scheduled, today - REPLAY_DAYS * _DAY))
    if not starts:  # A new resource has missed the gates that closed before it came.
        return []
    closed = resource.schedules.filter(day__gte=min(starts)).exclude(closed_at=None, frozen_at=None)
    closed_days = set(closed.values_list("day", flat=True))
    known_from = max(total.readings_start, building.brought_back_at or total.readings_start)
    closings = []
    for day in _days(min(starts), today + DAYS_AHEAD * _DAY):
        gate_at, grid = programme.gate_of(day, building), programme.grid_of(day, building)
        if day not in closed_days and known_from < gate_at <= clock:
            closings.append(Closing(resource.pk, day, Request(gate_at, grid.start, grid.end, at_gate=True)))
    return closings


def _days(first: date, last: date) -> list[date]:
    return [first + count * _DAY for count in range((last - first).days + 1)]
