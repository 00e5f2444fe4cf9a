"""What holds for a programme on a day."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from buildings.portfolio.models import Building, Programme, Resource
from buildings.schedules.shares import main_calendar
from forecasting.programmes.presets import DEFAULT
from forecasting.programmes.terms import Terms
from forecasting.series.calendars import Calendar


class InForce(NamedTuple):
    number: int  # 0: the example that serves until terms are set.
    terms: Terms


def terms_on(programme: Programme, day: date) -> InForce:
    version = programme.terms_versions.filter(first_day__lte=day).last()
    return InForce(version.number, Terms.from_json(version.terms)) if version else InForce(0, DEFAULT)


def terms_through(programme: Programme, first: date, last: date) -> dict[date, InForce]:
    """Return `terms_on` for each of these days, reading each version once."""
    begun = list(programme.terms_versions.values_list("number", "first_day"))
    numbers = {
        day: max((number for number, first_day in begun if first_day <= day), default=0)
        for day in (first + timedelta(days=count) for count in range((last - first).days + 1))
    }
    read = {number: InForce(number, terms_numbered(programme, number)) for number in set(numbers.values())}
    return {day: read[number] for day, number in numbers.items()}


def terms_numbered(programme: Programme, number: int) -> Terms:
    """Return the terms that a nomination was made under."""
    return Terms.from_json(programme.terms_versions.get(number=number).terms) if number else DEFAULT


def calendar_of(programme: Programme) -> Calendar:
    """Return the clock and holidays of its windows, nominations and events: its own zone, or most buildings'."""
    buildings = Building.objects.filter(resources__programme=programme, resources__retired_at=None)
    buildings = buildings.only("timezone", "country", "subdivision").order_by().distinct()
    return (
        main_calendar(buildings, programme.timezone) if buildings else Calendar(programme.timezone or "UTC")
    )


def enrolled_resources(programme: Programme, day: date) -> QuerySet[Resource]:
    """Return the resources that may be nominated and called. An indicative one never is."""
    limited = programme.enrolments.values("building")
    current = limited.filter(Q(last_day=None) | Q(last_day__gte=day), first_day__lte=day)
    reviewed = programme.resources.filter(retired_at=None, reviewed_at__isnull=False)
    return reviewed.filter(~Q(building__in=limited) | Q(building__in=current))


def owner_shares_pct(programme: Programme, day: date) -> dict[int, Decimal]:
    """Return by building id the shares that differ from the programme's."""
    current = programme.enrolments.filter(Q(last_day=None) | Q(last_day__gte=day), first_day__lte=day)
    return {each.building_id: each.owner_share_pct for each in current if each.owner_share_pct is not None}
