"""What an event must keep to. Each refusal says what would be accepted."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

from django.db.models import QuerySet

from buildings.errors import InputError
from buildings.events.models import Event
from buildings.events.wording import minutes_text, period_text
from buildings.metering.limits import EARLIEST
from buildings.programmes.in_force import calendar_of
from forecasting.series.grid import Grid

LONGEST = timedelta(hours=24)
FURTHEST_AHEAD = timedelta(days=366)
LEAST_CONFIDENCE_PCT, MOST_CONFIDENCE_PCT = 50, 99
_MINUTE = timedelta(minutes=1)


def check_period(start: datetime, end: datetime, now: datetime) -> None:
    if end <= start:
        raise InputError("The end must come after the start.")
    if start < EARLIEST or start > now + FURTHEST_AHEAD:
        raise InputError(f"An event must start in {EARLIEST.year} or later, and within a year from now.")
    if end - start > LONGEST:
        raise InputError("An event lasts at most 24 hours. Split a longer one.")
    if any(moment.second or moment.microsecond for moment in (start, end)):
        raise InputError("Give the start and the end in whole minutes.")


def check_event(event: Event) -> None:
    """These hold for every kind of event."""
    if not (math.isfinite(event.target_kw) and 0 < event.target_kw <= 1e9):
        raise InputError("The target must be more than 0 kW, and at most 1,000,000,000.")
    if not LEAST_CONFIDENCE_PCT <= event.confidence_pct <= MOST_CONFIDENCE_PCT:
        raise InputError(f"The confidence must be from {LEAST_CONFIDENCE_PCT} to {MOST_CONFIDENCE_PCT}%.")
    if event.notified_at > event.start:
        raise InputError("The notice cannot come after the start.")
    if other := _others(event).filter(start__lt=event.end, end__gt=event.start).first():
        raise InputError(
            f"It overlaps {str(other).lower()} of the same programme ({period_text(other)}). "
            "Amend that one, or choose other times."
        )


def check_terms(event: Event) -> None:
    """A test or a voluntary event is not bound by them."""
    if event.kind == Event.Kind.REGULAR and (breach := _breach_of_hours(event) or _breach_of_counts(event)):
        raise InputError(
            f"This is outside the terms of {event.programme}: {breach}. "
            "Change it, or enter it as a voluntary event or a test."
        )


def _breach_of_hours(event: Event) -> str:
    terms, minutes = event.terms, event.minutes
    if not terms.in_season(event.day):
        return f"the season runs from {terms.season_from} to {terms.season_to} (month and day)"
    if not terms.shortest_event_minutes <= minutes <= terms.longest_event_minutes:
        shortest, longest = map(minutes_text, (terms.shortest_event_minutes, terms.longest_event_minutes))
        return f"an event lasts from {shortest} to {longest}"
    calendar = replace(calendar_of(event.programme), timezone=event.timezone)
    if not terms.callable_in(Grid(event.start, 1, minutes), calendar).all():
        hours = ", ".join(f"{window.opens:%H:%M} to {window.closes:%H:%M}" for window in terms.windows)
        return f"it is not wholly on a day and in a window that may be called ({hours}, {event.timezone})"
    if event.start - event.notified_at < terms.notice_minutes * _MINUTE:
        return f"it needs {minutes_text(terms.notice_minutes)} of notice"
    return ""


def _breach_of_counts(event: Event) -> str:
    terms, counted = event.terms, _others(event).filter(kind=Event.Kind.REGULAR)
    month = counted.filter(day__year=event.day.year, day__month=event.day.month)
    opened = terms.season_start(event.day)
    season = counted.filter(day__gte=opened, day__lt=terms.season_start(opened + timedelta(days=367)))
    for most, events, period in (
        (terms.most_events_a_day, counted.filter(day=event.day), "day"),
        (terms.most_events_a_month, month, "month"),
        (terms.most_events_a_season, season, "season"),
    ):
        if most is not None and events.count() >= most:
            return f"its limit of {most} a {period} is used up"
    hours = sum(other.hours for other in month)
    if terms.most_hours_a_month is not None and hours + event.hours > terms.most_hours_a_month + 1e-9:
        return f"it allows {terms.most_hours_a_month} hours a month, and {hours:.4g} are used"
    return ""


def _others(event: Event) -> QuerySet[Event]:
    return event.programme.events.filter(cancelled_at=None).exclude(pk=event.pk)
