"""A building's calendar: its region's holidays and its own closures."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Period, local_day, local_time


def calendar_of(building: Building, start: datetime, end: datetime) -> Calendar:
    """Return the calendar, with the days that are closed between these moments."""
    closures = building.exclusions.filter(kind=Exclusion.Kind.CLOSURE, end__gt=start, start__lt=end)
    closed_days = frozenset(
        day
        for closure in closures
        for day in closed_days_of((max(closure.start, start), min(closure.end, end)), building.timezone)
    )
    return Calendar(building.timezone, building.country, building.subdivision, closed_days)


def excluded_periods(building: Building, start: datetime, end: datetime) -> tuple[Period, ...]:
    return tuple(building.exclusions.filter(end__gt=start, start__lt=end).values_list("start", "end"))


def closed_days_of(closure: Period, timezone: str) -> Iterator[date]:
    """A day counts as closed when a closure covers its noon."""
    start, end = closure
    day = local_day(start, timezone)
    while (noon := local_time(day, time(12), timezone)) < end:
        if noon >= start:
            yield day
        day += timedelta(days=1)
