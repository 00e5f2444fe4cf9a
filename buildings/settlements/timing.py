"""When an event can be settled, and when a nomination is counted."""

from datetime import date, datetime, time, timedelta

from django.db.models import QuerySet

from buildings.events.models import Event
from buildings.nominations.models import Nomination
from forecasting.series.grid import Period, local_midnight, local_time

_DAY = timedelta(days=1)


def month_of(day: date) -> date:
    return day.replace(day=1)


def measured_until(event: Event) -> datetime:
    """Return when its recovery is over, and any adjustment window that follows it."""
    adjustment = event.terms.baseline.adjustment
    after = [each.end_minutes for each in adjustment.windows if each.anchor == "end"] if adjustment else []
    return max(event.recovery_end, event.end + timedelta(minutes=max(after, default=0)))


def unsettled_events() -> QuerySet[Event]:
    return Event.objects.filter(cancelled_at=None, settlements=None)


def period_of(nomination: Nomination) -> Period:
    closes = nomination.hours.closes if nomination.hours.passes_midnight else time()
    zone = nomination.timezone
    return local_midnight(nomination.first_day, zone), local_time(nomination.last_day + _DAY, closes, zone)


def ready_nominations(nominations: QuerySet[Nomination], now: datetime) -> list[Nomination]:
    """Return the frozen ones that are due on a statement and not yet on one.

    A month's counts from its start. A day's waits for its end and its events, so that it is right first time.
    """
    new = nominations.filter(frozen_at__isnull=False, first_day__lte=now.date() + _DAY)
    new = new.exclude(lines__isnull=False)  # Unlike a join, this stops at each one's first line.
    waiting = list(unsettled_events().filter(start__lte=now).values_list("programme", "start", "end"))

    def is_ready(nomination: Nomination) -> bool:
        start, end = period_of(nomination)
        if nomination.is_monthly:
            return start <= now
        return end <= now and not any(
            programme_id == nomination.programme_id and first < end and last > start
            for programme_id, first, last in waiting
        )

    return [each for each in new.defer("curve") if is_ready(each)]
