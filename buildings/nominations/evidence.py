"""What was known of the enrolled resources at a period's gate, or is known now if that is still open.

Daily periods rest on schedules and monthly ones on outlooks. Where those come from after the gate, may have seen
readings that came after it, or have lost their scenarios, the building is forecast again from the gate.
"""

import logging
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from django.db import InterfaceError, OperationalError
from django.db.models import F

from buildings.forecasts.runs import BuildingForecasts, Request
from buildings.metering.arrivals import after_gate
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.nominations.periods import Period
from buildings.portfolio.models import Building, Programme
from buildings.schedules.availability import Availability
from buildings.schedules.drafts import overridden_kw
from buildings.schedules.models import Outlook, Override, Schedule
from buildings.schedules.outlooks import CURRENT_FOR
from buildings.schedules.scenarios import prospect_of, unpack_errors
from forecasting.capacity.nomination_scenarios import Joint, JointBuilder, Part
from forecasting.series.grid import Floats, Grid

logger = logging.getLogger(__name__)

Wanted = Mapping[Period, Collection[int]]  # The ids of the resources that count in each.


def joints_of(programme: Programme, wanted: Wanted, clock: datetime) -> dict[Period, Joint]:
    """Pool each period's resources, a building at a time. Write nothing."""
    if not wanted:
        return {}
    builders = {period: JointBuilder(period.grid, period.calendar) for period in wanted}
    resources_of: dict[int, set[int]] = defaultdict(set)
    for pk, building_id in programme.resources.values_list("pk", "building"):
        resources_of[building_id].add(pk)
    sent_late = {
        period: set(after_gate(period.gate_at).values_list("meter__building", flat=True))
        for period in wanted
        if period.gate_at <= clock
    }
    for building in Building.objects.filter(pk__in=resources_of).order_by("pk"):
        own = {
            period: ids
            for period in wanted
            if (ids := resources_of[building.pk].intersection(wanted[period]))
        }
        if own and building.clock(clock) > clock - CURRENT_FOR:
            late_for = [period for period, ids in sent_late.items() if building.pk in ids]
            for period, parts in _parts_of(building, programme, own, clock, late_for).items():
                builders[period].add_building(building.pk, parts)
    return {period: builder.joint() for period, builder in builders.items()}


def _parts_of(
    building: Building, programme: Programme, wanted: Wanted, clock: datetime, late_for: Collection[Period]
) -> dict[Period, list[Part]]:
    schedules, overrides = _schedules_of(
        building, programme, [each for each in wanted if not each.is_monthly]
    )
    monthly = any(period.is_monthly for period in wanted)
    outlooks = list(building.outlooks.filter(programme=programme)) if monthly else []
    stored: dict[Period, list[Part] | None] = {}
    for period, ids in wanted.items():
        if period in late_for and _may_know_more(period, schedules, outlooks):
            stored[period] = None
        elif period.is_monthly:
            stored[period] = _from_outlooks(
                period, [each for each in outlooks if each.resource_id in ids], clock
            )
        else:
            stored[period] = _from_schedules(
                period, [each for each in schedules if each.resource_id in ids], overrides
            )
    lacking = {period: wanted[period] for period, parts in stored.items() if parts is None}
    remade = parts_at_gates(building, lacking, overrides) if lacking else {}
    return {period: remade.get(period, []) if parts is None else parts for period, parts in stored.items()}


def _may_know_more(period: Period, schedules: list[Schedule], outlooks: list[Outlook]) -> bool:
    """A forecast's origin is a whole hour, so it can lie before the gate though the forecast was made after."""
    if period.is_monthly:
        return any(each.made_at > period.gate_at for each in outlooks)
    covering = [each for each in schedules if each.overlaps(period.grid.start, period.grid.end)]
    return any(each.closed_at is None or each.gate_at > period.gate_at for each in covering)


def _schedules_of(
    building: Building, programme: Programme, periods: Sequence[Period]
) -> tuple[list[Schedule], list[Override]]:
    if not periods:
        return [], []
    rows = building.schedules.filter(
        programme=programme,
        end__gt=min(period.grid.start for period in periods),
        start__lt=max(period.grid.end for period in periods),
    )
    overrides = Override.objects.filter(schedule__in=rows).select_related("schedule__building")
    return list(rows.annotate(errors=F("scenarios__packed_errors"))), list(overrides)


def _from_schedules(
    period: Period, schedules: list[Schedule], overrides: list[Override]
) -> list[Part] | None:
    grid, parts = period.grid, []
    for each in schedules:
        if each.overlaps(grid.start, grid.end):
            packed = each.errors  # type: ignore[attr-defined]
            is_spent = each.is_frozen and packed is None and not each.caveat
            if is_spent or each.origin > period.gate_at:
                return None
            errors_kw = None if packed is None else unpack_errors(packed)
            fixed_kw = _fixed_kw(period, each.grid, each.resource_id, overrides)
            parts.append(
                Part(each.grid, each.own_firm_kw, each.expected_kw, each.high_kw, errors_kw, fixed_kw)
            )
    return parts


def _from_outlooks(period: Period, outlooks: list[Outlook], clock: datetime) -> list[Part] | None:
    """A draft makes do with those that there are, since the workers will bring the rest."""
    known_at = min(period.gate_at, clock)
    current = [each for each in outlooks if known_at - CURRENT_FOR < each.origin <= period.gate_at]
    if period.gate_at <= clock and not (
        current and all(each.grid.end >= period.grid.end for each in current)
    ):
        return None
    return [
        Part(
            each.grid,
            each.own_firm_kw,
            each.expected_kw,
            each.high_kw,
            None if each.packed_errors is None else unpack_errors(each.packed_errors),
        )
        for each in current
    ]


def parts_at_gates(
    building: Building, wanted: Wanted, overrides: Sequence[Override] = ()
) -> dict[Period, list[Part]]:
    """Forecast each period from its gate, whenever that was."""
    total = meters_of(building).get(Meter.Kind.TOTAL)
    requests = {
        period: Request(period.gate_at, period.grid.start, period.grid.end, at_gate=False, nominates=True)
        for period in wanted
        if total and total.readings_start and total.readings_start < period.gate_at
    }
    if not requests:
        return {}
    # With the first gate as the present, each forecast takes the model that was chosen at its own.
    first_gate, minutes = (
        min(period.gate_at for period in requests),
        min(period.minutes for period in requests),
    )
    try:
        forecasts = BuildingForecasts(building, list(requests.values()), minutes, first_gate)
    except (InterfaceError, OperationalError):  # The job is tried again, and a frozen nomination is not.
        raise
    except Exception:  # One bad building never stops the others.
        logger.exception("%s could not be forecast, and is left out of the nomination", building.site)
        return {}
    availability, remade = Availability(building), defaultdict(list)
    for period, request in requests.items():
        for resource in availability.resources:
            if resource.pk in wanted[period]:
                made = prospect_of(resource, period.grid, forecasts[request], availability)
                fixed_kw = (
                    None if period.is_monthly else _fixed_kw(period, period.grid, resource.pk, overrides)
                )
                band_kw = made.own_firm_kw, made.expected_kw, made.high_kw
                remade[period].append(Part(period.grid, *band_kw, made.errors_kw, fixed_kw))
    return remade


def _fixed_kw(period: Period, grid: Grid, resource_id: int, overrides: Sequence[Override]) -> Floats:
    """A historic building's gates are all long past, so its overrides count whenever they were made."""
    known = [
        each
        for each in overrides
        if each.schedule.resource_id == resource_id
        and (each.made_at <= period.gate_at or each.schedule.building.is_historic)
    ]
    return overridden_kw(grid, known)
