"""Which buildings could be called to an event, in the order of their turns, and why the others could not."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from buildings.alerts.models import Alert
from buildings.events.models import Event
from buildings.events.obstacles import (
    enrolled_in,
    obstacle_of,
    other_events_of_buildings,
    out_of_service_in,
)
from buildings.events.supply import supplies_of
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building
from buildings.programmes.in_force import calendar_of
from forecasting.capacity.dispatch import Supply
from forecasting.series.grid import Period

_ALERTS_MATTER_WITHIN = timedelta(hours=6)
_DOUBTFUL = (Alert.Kind.SHORTFALL, Alert.Kind.SILENT, Alert.Kind.DEAD, Alert.Kind.STUCK)


@dataclass(frozen=True)
class Candidate:
    building: Building
    called_hours: float  # In other events, within the rotation period either side of this one.
    supply: Supply | None
    obstacle: str  # Why it cannot be called.
    doubt: str  # Why it is not proposed, though staff may add it.

    @cached_property
    def expected_kw(self) -> float | None:
        return float(self.supply.expected_kw.mean()) if self.supply else None


@dataclass(frozen=True)
class Field:
    """All the programme's buildings."""

    candidates: dict[int, Candidate]  # By building id: the least called first.
    nothing: Supply
    basis: tuple[Period, list[int]]  # The event's times, and the ids of the resources that it can use.

    def obstacle_to(self, building_id: int) -> str:
        candidate = self.candidates.get(building_id)
        return candidate.obstacle if candidate else "It has no resource in the programme."

    def expected_kw(self, building_id: int) -> float:
        candidate = self.candidates.get(building_id)
        return (candidate and candidate.expected_kw) or 0.0

    def supply_of(self, building_ids: list[int]) -> Supply:
        found = (self.candidates[pk].supply for pk in building_ids if pk in self.candidates)
        return sum(filter(None, found), self.nothing)


def field_of(event: Event, now: datetime, earlier: Field | None = None) -> Field:
    """Take the same few queries, however many buildings there are.

    Most of the time goes on supplies. Those of a field made moments `earlier`, outside the lock, can serve again.
    """
    programme = event.programme
    resources = programme.resources.filter(retired_at=None).select_related("building")
    others, declared = other_events_of_buildings(event), _declarations(event)
    enrolled, out_of_service = enrolled_in(event), out_of_service_in(event)
    buildings, usable, obstacles = {}, [], dict[int, str]()
    for resource in resources:
        pk = resource.building_id
        buildings[pk] = resource.building
        obstacle = declared.get(pk) or obstacle_of(resource, event, others[pk], enrolled, out_of_service)
        obstacles[pk] = obstacle and obstacles.get(pk, obstacle)  # One usable resource is enough.
        if not obstacle:
            usable.append(resource)
    grid, calendar = event.grid(programme.interval_minutes), calendar_of(programme)
    basis, doubts = (event.period, [each.pk for each in usable]), _doubts(event, now)
    if earlier and earlier.basis == basis:
        supplies = {pk: each.supply for pk, each in earlier.candidates.items() if each.supply}
    else:
        supplies = supplies_of(event, usable, grid, calendar)
    candidates = [
        Candidate(
            building,
            sum(other.hours for other in others[pk]),
            supplies.get(pk),
            obstacles[pk] or _lack(supplies.get(pk)),
            doubts.get(pk, ""),
        )
        for pk, building in buildings.items()
    ]

    def turn(candidate: Candidate) -> tuple[float, float, str]:
        last_call = max((other.start.timestamp() for other in others[candidate.building.pk]), default=0)
        return candidate.called_hours, last_call, candidate.building.site

    return Field(
        {each.building.pk: each for each in sorted(candidates, key=turn)},
        Supply.nothing(grid, calendar),
        basis,
    )


def _lack(supply: Supply | None) -> str:
    if supply is None:
        return "It has no schedule for that time. Schedules reach a week ahead."
    return "" if supply.expected_kw.any() else "It is expected to have nothing to give."


def _declarations(event: Event) -> dict[int, str]:
    declared = Exclusion.objects.filter(kind__in=Exclusion.DECLARED, start__lt=event.end, end__gt=event.start)
    return {pk: f"It has a declared {kind}." for pk, kind in declared.values_list("building", "kind")}


def _doubts(event: Event, now: datetime) -> dict[int, str]:
    if event.start - now > _ALERTS_MATTER_WITHIN:
        return {}
    alerts = Alert.objects.unresolved().filter(kind__in=_DOUBTFUL, building__isnull=False)
    return {
        pk: f"It has an open alert: {Alert.Kind(kind).label.lower()}."
        for pk, kind in alerts.values_list("building", "kind")
    }
