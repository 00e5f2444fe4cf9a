"""Applying a building's resource rules, hours and outages to its load."""

from functools import cached_property

from django.db.models import QuerySet

from buildings.metering.models import Exclusion, Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building, Resource
from forecasting.capacity.availability import share_out_kw, within_hours
from forecasting.series.grid import Flags, Floats, Grid, Period


def active_resources(building: Building) -> QuerySet[Resource]:
    return building.resources.filter(retired_at=None).select_related("programme").prefetch_related("outages")


def callable_in(grid: Grid, resource: Resource, timezone: str, building_outages: list[Period]) -> Flags:
    outages = [(outage.start, outage.end) for outage in resource.outages.all()] + building_outages
    hours = within_hours(grid, timezone, resource.weekdays, resource.available_from, resource.available_until)
    return hours & ~grid.touched_by(outages)


class Availability:
    """A building's resources as they stand, ready to be applied to forecast or metered load."""

    def __init__(self, building: Building) -> None:
        self.resources = list(active_resources(building))
        self._building, self._timezone = building, building.timezone
        outages = building.exclusions.filter(kind=Exclusion.Kind.OUTAGE)
        self._building_outages = list(outages.values_list("start", "end"))
        self._callable_on: dict[Grid, list[Flags]] = {}

    def by_resource(self, grid: Grid, total_kw: Floats, flexible_kw: Floats) -> dict[int, Floats]:
        if grid not in self._callable_on:
            self._callable_on[grid] = [
                callable_in(grid, resource, self._timezone, self._building_outages)
                for resource in self.resources
            ]
        offers = list(
            zip([resource.rule for resource in self.resources], self._callable_on[grid], strict=True)
        )
        shares_kw = share_out_kw(offers, total_kw, flexible_kw)
        return {resource.pk: kw for resource, kw in zip(self.resources, shares_kw, strict=True)}

    def is_estimated(self, resource: Resource) -> bool:
        return resource.kind == Resource.Kind.FLEXIBLE_LOAD and self._has_only_an_estimate

    @cached_property
    def _has_only_an_estimate(self) -> bool:
        meter = meters_of(self._building).get(Meter.Kind.FLEXIBLE)
        return meter is not None and meter.is_estimate
