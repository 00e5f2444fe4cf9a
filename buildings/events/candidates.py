"""Which buildings could be called to an event, in the order of their turns, and why the others could not."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from buildings.alerts.models import Alert
from buildings.errors import InputError
from buildings.events.models import Call, Event
from buildings.events.supply import supplies_of
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building, Resource
from buildings.programmes.in_force import calendar_of, enrolled_resources
from buildings.schedules.availability import callable_in
from forecasting.capacity.dispatch import Supply
from forecasting.series.grid import Grid

ROTATION_PERIOD = timedelta(days=90)
_ALERTS_MATTER_WITHIN = timedelta(hours=6)
_DOUBTFUL = (Alert.Kind.SHORTFALL, Alert.Kind.SILENT, Alert.Kind.DEAD, Alert.Kind.STUCK)


@dataclass(frozen=True)
class Candidate:
    building: Building
    called_hours: float  # In other events, within the rotation period either side of this one.
    supply: Supply | None
    obstacle: str  # Why it cannot be called.
    doubt: str  # Why it is not proposed, though staff may add it.

    @property
    def expected_kw(self) -> float | None:
        return float(self.supply.expected_kw.mean()) if self.supply else None


@dataclass(frozen=True)
class Field:
    """All the programme's buildings."""

    candidates: dict[int, Candidate]  # By building id: the least called first.
    nothing: Supply

    def obstacle_to(self, building_id: int) -> str:
        candidate = self.candidates.get(building_id)
        return candidate.obstacle if candidate else "It has no resource in the programme."

    def expected_kw(self, building_id: int) -> float:
        candidate = self.candidates.get(building_id)
        return (candidate and candidate.expected_kw) or 0.0

    def supply_of(self, building_ids: list[int]) -> Supply:
        found = (self.candidates[pk].supply for pk in building_ids if pk in self.candidates)
        return sum(filter(None, found), self.nothing)


def field_of(event: Event, now: datetime) -> Field:
    """Take the same few queries, however many buildings there are."""
    programme = event.programme
    resources = programme.resources.filter(retired_at=None).select_related("building", "programme")
    enrolled = set(enrolled_resources(programme, event.day).values_list("pk", flat=True))
    others, declared = _other_events_of_buildings(event), _declarations(event)
    buildings, usable, obstacles = {}, [], dict[int, str]()
    for resource in resources.prefetch_related("outages"):
        pk = resource.building_id
        buildings[pk] = resource.building
        obstacle = declared.get(pk) or _obstacle(resource, resource.pk in enrolled, event, others[pk])
        obstacles[pk] = obstacle and obstacles.get(pk, obstacle)  # One usable resource is enough.
        if not obstacle:
            usable.append(resource)
    grid, calendar = event.grid(programme.interval_minutes), calendar_of(programme)
    supplies, doubts = supplies_of(event, usable, grid, calendar), _doubts(event, now)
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
        {each.building.pk: each for each in sorted(candidates, key=turn)}, Supply.nothing(grid, calendar)
    )


def callable_resources(call: Call) -> tuple[list[Resource], dict[int, str]]:
    """Return those of the building's resources that the event can use, and by id why it cannot use the others."""
    event = call.event
    own = event.programme.resources.filter(building=call.building_id, retired_at=None)
    enrolled, others = enrolled_resources(event.programme, event.day), _other_events_of_buildings(event)
    resources = list(own.select_related("building", "programme"))
    obstacles = {
        each.pk: _obstacle(each, enrolled.contains(each), event, others[call.building_id])
        for each in resources
    }
    return [each for each in resources if not obstacles[each.pk]], obstacles


def _other_events_of_buildings(event: Event) -> dict[int, list[Event]]:
    """Return by building id the events around this one that it takes part in or is proposed for."""
    near = {"start__gt": event.start - ROTATION_PERIOD, "start__lt": event.start + ROTATION_PERIOD}
    events = (
        Event.objects.filter(cancelled_at=None, **near).exclude(pk=event.pk).defer("terms_json").in_bulk()
    )
    found = defaultdict(list)
    for event_id, building_id in (
        Call.objects.standing().filter(event__in=events).values_list("event", "building")
    ):
        found[building_id].append(events[event_id])
    return found


def refuse_clashes(event: Event, buildings: Sequence[Building]) -> None:
    others = _other_events_of_buildings(event)
    for building in buildings:
        if clash := _clash_of(event, others[building.pk]):
            raise InputError(f"{building} cannot be in two events at once. {clash}")


def _clash_of(event: Event, others: list[Event]) -> str:
    """One meter cannot tell two events apart, and no energy may be paid twice."""
    other = next((other for other in others if other.start < event.end and other.end > event.start), None)
    return f"It is in {str(other).lower()} at that time." if other else ""


def _obstacle(resource: Resource, is_enrolled: bool, event: Event, others: list[Event]) -> str:
    building, rest = resource.building, timedelta(hours=resource.rest_hours or 0)
    if event.only_building_ids is not None and building.pk not in event.only_building_ids:
        return "The buyer's event is for other buildings."
    if not is_enrolled:
        return (
            f"Nobody has reviewed {resource}." if resource.is_indicative else "It is not enrolled that day."
        )
    if building.is_historic:
        return "Its readings ended long ago."
    if clash := _clash_of(event, others):
        return clash
    if not callable_in(Grid.spanning(*event.period, 1), resource, building.timezone, []).all():
        return f"{resource} is outside its hours, or has an outage."
    own = [other for other in others if other.programme_id == event.programme_id]
    if any(other.start - rest < event.end and other.end + rest > event.start for other in own):
        return f"{resource} needs {resource.rest_hours} h of rest between calls."
    this_month = sum(other.day.replace(day=1) == event.day.replace(day=1) for other in own)
    if resource.most_calls_a_month is not None and this_month >= resource.most_calls_a_month:
        return f"{resource} has reached its limit of {resource.most_calls_a_month} a month."
    return ""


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
