"""What keeps a resource or a building out of an event."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import time, timedelta
from functools import lru_cache

from buildings.errors import InputError
from buildings.events.models import Call, Event
from buildings.portfolio.models import Building, Outage, Resource
from buildings.programmes.in_force import enrolled_resources
from forecasting.capacity.availability import within_hours
from forecasting.series.grid import Grid, Period

ROTATION_PERIOD = timedelta(days=90)


def callable_resources(call: Call) -> tuple[list[Resource], dict[int, str]]:
    """Return those of the building's resources that the event can use, and by id why it cannot use the others."""
    event = call.event
    own = event.programme.resources.filter(building=call.building_id, retired_at=None)
    others = other_events_of_buildings(event, call.building_id)[call.building_id]
    enrolled, out_of_service = enrolled_in(event, call.building_id), out_of_service_in(event)
    resources = list(own.select_related("building"))
    obstacles = {each.pk: obstacle_of(each, event, others, enrolled, out_of_service) for each in resources}
    return [each for each in resources if not obstacles[each.pk]], obstacles


def other_events_of_buildings(event: Event, only: int | None = None) -> dict[int, list[Event]]:
    """Return by building id the events around this one that it takes part in or is proposed for."""
    near = {"start__gt": event.start - ROTATION_PERIOD, "start__lt": event.start + ROTATION_PERIOD}
    events = (
        Event.objects.filter(cancelled_at=None, **near).exclude(pk=event.pk).defer("terms_json").in_bulk()
    )
    found = defaultdict(list)
    calls = Call.objects.standing().filter(event__in=events)
    for event_id, building_id in (calls.filter(building=only) if only else calls).values_list(
        "event", "building"
    ):
        found[building_id].append(events[event_id])
    return found


def refuse_clashes(event: Event, buildings: Sequence[Building]) -> None:
    others = other_events_of_buildings(event)
    for building in buildings:
        if clash := _clash_of(event, others[building.pk]):
            raise InputError(f"{building} cannot be in two events at once. {clash}")


def _clash_of(event: Event, others: list[Event]) -> str:
    """One meter cannot tell two events apart, and no energy may be paid twice."""
    other = next((other for other in others if other.start < event.end and other.end > event.start), None)
    return f"It is in {str(other).lower()} at that time." if other else ""


def enrolled_in(event: Event, only: int | None = None) -> set[int]:
    """Return the ids of the resources, of every building or of `only` that one."""
    resources = enrolled_resources(event.programme, event.day)
    return set((resources.filter(building=only) if only else resources).values_list("pk", flat=True))


def out_of_service_in(event: Event) -> set[int]:
    return set(
        Outage.objects.filter(start__lt=event.end, end__gt=event.start).values_list("resource", flat=True)
    )


def obstacle_of(
    resource: Resource, event: Event, others: list[Event], enrolled: set[int], out_of_service: set[int]
) -> str:
    building, rest = resource.building, timedelta(hours=resource.rest_hours or 0)
    if event.only_building_ids is not None and building.pk not in event.only_building_ids:
        return "The buyer's event is for other buildings."
    if resource.pk not in enrolled:
        return (
            f"Nobody has reviewed {resource}." if resource.is_indicative else "It is not enrolled that day."
        )
    if building.is_historic:
        return "Its readings ended long ago."
    if clash := _clash_of(event, others):
        return clash
    hours = tuple(resource.weekdays), resource.available_from, resource.available_until
    if resource.pk in out_of_service or not _is_in_hours(event.period, building.timezone, *hours):
        return f"{resource} is outside its hours, or has an outage."
    own = [other for other in others if other.programme_id == event.programme_id]
    if any(other.start - rest < event.end and other.end + rest > event.start for other in own):
        return f"{resource} needs {resource.rest_hours} h of rest between calls."
    this_month = sum(other.day.replace(day=1) == event.day.replace(day=1) for other in own)
    if resource.most_calls_a_month is not None and this_month >= resource.most_calls_a_month:
        return f"{resource} has reached its limit of {resource.most_calls_a_month} a month."
    return ""


@lru_cache(maxsize=1024)  # Most resources keep the same hours.
def _is_in_hours(period: Period, timezone: str, weekdays: tuple[int, ...], opens: time, closes: time) -> bool:
    return bool(within_hours(Grid.spanning(*period, 1), timezone, weekdays, opens, closes).all())
