"""Comparing readings with the schedule as they arrive."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction

from buildings.alerts.models import Alert
from buildings.metering import blocks
from buildings.metering.calendars import event_periods
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from buildings.schedules.availability import Availability
from buildings.schedules.deviations import alert_on_building
from buildings.schedules.meter_alerts import alert_on_faults, alert_on_silence, watched_meters
from forecasting.series.faults import find_faults, possible
from forecasting.series.grid import Floats, Grid, Period, to_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans

_HABITS_PERIOD = timedelta(days=28)  # What a meter's behaviour is judged against.


@transaction.atomic
def monitor_building(building: Building, *, since: datetime, now: datetime) -> None:
    """Work out actual availability from `since` onwards, and open, update or resolve the alerts."""
    building.lock()
    clock = building.clock(now)
    first_scheduled = building.schedules.order_by("start").values_list("start", flat=True).first()
    unwatched = building.schedules.filter(awaits_monitoring=True)
    if starts := list(unwatched.values_list("start", flat=True)):
        since = min(since, *starts)
        unwatched.update(awaits_monitoring=False)
    since = min(max(since, first_scheduled or clock), clock)
    availability = Availability(building)
    meters = [meter for meter in meters_of(building).values() if meter.kind in LOAD_KINDS]
    faulty = building.alerts.unresolved().filter(kind__in=[Alert.Kind.STUCK, Alert.Kind.DEAD])
    # A fault that goes on for weeks must not become the habit that it is judged against.
    habits_start = min([since, *faulty.values_list("started_at", flat=True)]) - _HABITS_PERIOD
    readings = {meter: blocks.read(meter, habits_start, clock).ended_by(clock) for meter in meters}
    events = event_periods(building, habits_start, clock)
    by_kind = {meter.kind: possible(readings[meter]) for meter in meters}
    _update_actuals(building, availability, by_kind, events, since, clock)
    if events:  # A generator that carries the whole load would look like a dead meter.
        spans = Spans.of_periods(events)
        readings = {meter: series.select(~spans.touch(series)) for meter, series in readings.items()}

    watched = watched_meters(meters, availability.resources)
    # A sum of appliances may well rest at one value, and each has its own check.
    real = [meter for meter in watched if not (meter.kind == Meter.Kind.TOTAL and meter.is_estimate)]
    faults = {meter: find_faults(readings[meter]) for meter in real}
    alert_on_faults(building, faults, readings, since=since, now=now)
    alert_on_silence(building, watched, now)
    alert_on_building(building, [fault for found in faults.values() for fault in found], since=since, now=now)


def _update_actuals(
    building: Building,
    availability: Availability,
    readings: Mapping[str, IntervalSeries],
    events: tuple[Period, ...],
    since: datetime,
    clock: datetime,
) -> None:
    schedules, fleet = list(building.schedules.filter(end__gte=since, start__lt=clock)), availability.fleet
    # Until the appliances have a schedule, their kW are still those of the resources that promised them.
    offered = [
        (each.start, each.end) for each in schedules if fleet and each.resource_id == fleet.resource.pk
    ]
    plugs = fleet.readings(min(offered)[0], clock) if fleet and offered else {}
    for schedule in schedules:
        grid = schedule.grid
        fleet_kw = np.where(grid.touched_by(offered), fleet.metered_kw(plugs, grid), 0) if fleet else None
        total_kw, flexible_kw = (_metered_kw(readings.get(kind), grid) for kind in LOAD_KINDS)
        retired_kw = np.where(np.isnan(total_kw), np.nan, 0.0)
        by_resource = availability.by_resource(grid, total_kw, flexible_kw, fleet_kw=fleet_kw)
        fresh_kw = by_resource.get(schedule.resource_id, retired_kw)
        ends = grid.start_minutes + grid.minutes
        # Earlier intervals keep their figure, so that a change of rule does not rewrite the past.
        settled = (ends <= to_minute(since)) & ~np.isnan(schedule.actual_kw)
        actual_kw = np.where(settled | (ends > to_minute(clock)), schedule.actual_kw, fresh_kw)
        # Load that is being cut says nothing of how much could be.
        actual_kw = np.where(grid.touched_by(events), np.nan, actual_kw)
        if not np.array_equal(actual_kw, schedule.actual_kw, equal_nan=True):
            building.schedules.filter(pk=schedule.pk).update(actual_kw=actual_kw)


def _metered_kw(readings: IntervalSeries | None, grid: Grid) -> Floats:
    """Return mean load where it is known: the readings have reached the interval's end and cover half of it."""
    if not readings:
        return np.full(grid.count, np.nan)
    complete = grid.start_minutes + grid.minutes <= to_minute(readings.end)
    return np.where(complete, readings.mean_over(grid), np.nan)
