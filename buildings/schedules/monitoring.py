"""Comparing readings with the schedule as they arrive."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
from django.db import transaction

from buildings.alerts.models import Alert
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.portfolio.models import Building
from buildings.schedules.deviations import alert_on_building
from buildings.schedules.evidence import Evidence, gather
from buildings.schedules.meter_alerts import alert_on_faults, alert_on_silence, is_silent, watched_meters
from buildings.schedules.models import Schedule
from forecasting.series.faults import find_faults, possible
from forecasting.series.grid import Floats, Grid, to_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans


@transaction.atomic
def monitor_building(building: Building, *, since: datetime, now: datetime) -> None:
    """Work out actual availability from `since` onwards, and open, update or resolve the alerts."""
    building.lock()
    monitor_buildings([building], since=since, now=now)


def monitor_buildings(buildings: Sequence[Building], *, since: datetime, now: datetime) -> None:
    """The same for buildings whose locks the caller holds."""
    gathered = gather(buildings, since, now)
    if unwatched := [each.building for each in gathered if each.has_unwatched_days]:
        Schedule.objects.filter(building__in=unwatched, awaits_monitoring=True).update(
            awaits_monitoring=False
        )
    for evidence in gathered:
        _update_actuals(evidence, {meter.kind: possible(each) for meter, each in evidence.readings.items()})
        _alert(evidence, now)


def _alert(evidence: Evidence, now: datetime) -> None:
    """Where nothing is found and nothing is open, there is nothing to ask of the database."""
    building, readings, since = evidence.building, evidence.readings, evidence.since
    open_kinds = {kind for kind, _ in evidence.open_alerts}
    if evidence.events:  # A generator that carries the whole load would look like a dead meter.
        spans = Spans.of_periods(tuple(evidence.events))
        readings = {meter: series.select(~spans.touch(series)) for meter, series in readings.items()}
    watched = watched_meters(readings, evidence.availability.resources)
    # A sum of appliances may well rest at one value, and each has its own check.
    real = [meter for meter in watched if not (meter.kind == Meter.Kind.TOTAL and meter.is_estimate)]
    faults = {meter: find_faults(readings[meter]) for meter in real}
    alert_on_faults(building, faults, readings, open_kinds, since=since, now=now)
    if Alert.Kind.SILENT in open_kinds or any(is_silent(meter, building, now) for meter in watched):
        alert_on_silence(building, watched, now)
    all_faults = [fault for found in faults.values() for fault in found]
    alert_on_building(evidence, all_faults)


def _update_actuals(evidence: Evidence, readings: Mapping[str, IntervalSeries]) -> None:
    availability, since, clock = evidence.availability, evidence.since, evidence.clock
    schedules = [each for each in evidence.schedules if each.end >= since and each.start < clock]
    fleet = availability.fleet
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
        actual_kw = np.where(grid.touched_by(evidence.events), np.nan, actual_kw)
        if not np.array_equal(actual_kw, schedule.actual_kw, equal_nan=True):
            schedule.actual_kw = actual_kw
            Schedule.objects.filter(pk=schedule.pk).update(actual_kw=actual_kw)


def _metered_kw(readings: IntervalSeries | None, grid: Grid) -> Floats:
    """Return mean load where it is known: the readings have reached the interval's end and cover half of it."""
    if not readings:
        return np.full(grid.count, np.nan)
    complete = grid.start_minutes + grid.minutes <= to_minute(readings.end)
    return np.where(complete, readings.mean_over(grid), np.nan)
