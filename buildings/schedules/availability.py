"""Applying a building's resource rules, hours and outages to its load."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import Self

import numpy as np
from django.db.models import QuerySet

from buildings.metering.models import Exclusion, Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building, Resource
from buildings.schedules.advised import Shed, shed_of
from buildings.schedules.appliances import Fleet
from forecasting.capacity.availability import ApplianceShed, Rule, SetPointShed, share_out_kw, within_hours
from forecasting.series.grid import Flags, Floats, Grid, Period

Plant = tuple[list[Resource], list[Period]]  # A building's active resources, and its own outages.


def active_resources(building: Building) -> QuerySet[Resource]:
    return _active(building.resources.all())


def _active(resources: QuerySet[Resource]) -> QuerySet[Resource]:
    return (
        resources.filter(retired_at=None).select_related("programme", "advised").prefetch_related("outages")
    )


def is_advised(resource: Resource) -> bool:
    return hasattr(resource, "advised")


def callable_in(grid: Grid, resource: Resource, timezone: str, building_outages: list[Period]) -> Flags:
    outages = [(outage.start, outage.end) for outage in resource.outages.all()] + building_outages
    hours = within_hours(grid, timezone, resource.weekdays, resource.available_from, resource.available_until)
    return hours & ~grid.touched_by(outages)


class Availability:
    """A building's resources as they stand, ready to be applied to forecast or metered load."""

    def __init__(self, building: Building, plant: Plant | None = None) -> None:
        resources, self._building_outages = plant or _plants([building])[0]
        self.resources = _in_serving_order(resources)
        self.fleet = next((Fleet(building, each) for each in self.resources if _is_appliances(each)), None)
        self._building, self._timezone = building, building.timezone
        self._callable_on: dict[Grid, list[Flags]] = {}

    @classmethod
    def of_each(cls, buildings: Sequence[Building]) -> list[Self]:
        return [cls(*pair) for pair in zip(buildings, _plants(buildings), strict=True)]

    def shed(self, grid: Grid, known_at: datetime | None = None) -> Shed | None:
        """Return None where no resource rests on the advised shed."""
        return shed_of(self._building, grid, known_at) if any(map(is_advised, self.resources)) else None

    def by_resource(
        self,
        grid: Grid,
        total_kw: Floats,
        flexible_kw: Floats,
        shed_kw: Floats | None = None,
        fleet_kw: Floats | None = None,
    ) -> dict[int, Floats]:
        """The advised shed is by default the last word on each interval."""
        if shed_kw is None and (shed := self.shed(grid)):
            shed_kw = shed.kw
        if grid not in self._callable_on:
            self._callable_on[grid] = [
                callable_in(grid, resource, self._timezone, self._building_outages)
                for resource in self.resources
            ]
        offers = list(
            zip(
                [_rule(resource, shed_kw, fleet_kw) for resource in self.resources],
                self._callable_on[grid],
                strict=True,
            )
        )
        if fleet_kw is not None and self._total_is_their_sum:  # A second forecast of them is no limit.
            total_kw = np.where(total_kw < fleet_kw, fleet_kw, total_kw)
        shares_kw = share_out_kw(offers, total_kw, flexible_kw)
        return {resource.pk: kw for resource, kw in zip(self.resources, shares_kw, strict=True)}

    def is_estimated(self, resource: Resource) -> bool:
        is_flexible = resource.kind == Resource.Kind.FLEXIBLE_LOAD
        return is_advised(resource) or (is_flexible and self._has_only_an_estimate)

    @cached_property
    def _total_is_their_sum(self) -> bool:
        meter = meters_of(self._building).get(Meter.Kind.TOTAL)
        return meter is not None and meter.is_estimate

    @cached_property
    def _has_only_an_estimate(self) -> bool:
        meter = meters_of(self._building).get(Meter.Kind.FLEXIBLE)
        return meter is not None and meter.is_estimate


def _plants(buildings: Sequence[Building]) -> list[Plant]:
    by_id = {building.pk: building for building in buildings}
    plants: dict[int, Plant] = {pk: ([], []) for pk in by_id}
    for resource in _active(Resource.objects.filter(building__in=list(by_id))):
        resource.building = by_id[resource.building_id]
        plants[resource.building_id][0].append(resource)
    outages = Exclusion.objects.filter(building__in=list(by_id), kind=Exclusion.Kind.OUTAGE)
    for pk, start, end in outages.values_list("building", "start", "end"):
        plants[pk][1].append((start, end))
    return [plants[building.pk] for building in buildings]


def _is_appliances(resource: Resource) -> bool:
    return resource.kind == Resource.Kind.APPLIANCES


def _in_serving_order(resources: list[Resource]) -> list[Resource]:
    """The oldest comes first, but appliances go before a guess such as a generator that covers the whole load."""
    guess = next((each.pk for each in resources if each.is_indicative), None)

    def place(resource: Resource) -> tuple[int, bool]:
        is_ahead = _is_appliances(resource)
        return min(resource.pk, guess) if is_ahead and guess else resource.pk, not is_ahead

    return sorted(resources, key=place)


def _rule(resource: Resource, shed_kw: Floats | None, fleet_kw: Floats | None) -> Rule:
    if fleet_kw is not None and _is_appliances(resource):
        return ApplianceShed(resource.apart_from_flexible, fleet_kw)
    if shed_kw is not None and is_advised(resource):
        return SetPointShed(resource.share_pct / 100, shed_kw)
    return resource.rule
