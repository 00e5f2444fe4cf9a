"""The demo's buyer and its other owners. They go through the same services as real ones."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta

from django.db import transaction

from buildings.appliances.pauses import plan_pauses
from buildings.demo.feed import send_again
from buildings.demo.people import OWNED_SITES
from buildings.demo.plant import LINGERS_FOR
from buildings.demo.sites import KITCHEN, ROUND_THE_CLOCK
from buildings.demo.troubles import broken_down
from buildings.errors import InputError
from buildings.events import calls
from buildings.events.alerts import alert_on_events
from buildings.events.candidates import field_of
from buildings.events.lifecycle import Order, create_event
from buildings.events.models import Call, Event
from buildings.events.tracking import tracked
from buildings.nominations.lookups import nominated_kw
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of
from buildings.schedules.monitoring import monitor_building
from forecasting.series.grid import floor_to_interval, local_day, local_time

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_PAST = ((7, Event.Kind.TEST), (3, Event.Kind.REGULAR))  # Days ago.
_PEAK = time(17)
_ADVISED_FOR = 4 * _DAY  # Advising the earlier events too would slow the start.
_NOTICE = 5 * _HOUR
_CALLED_SHARE = 0.3  # Of the nomination.
_ALWAYS_CALLED = (*OWNED_SITES[:2], KITCHEN.site)
_DECLINES_EVERY = 7  # Calls.


def stage_events(now: datetime) -> None:
    """See to it that there are past events, one that is running and one to come."""
    # It fits a model, and the urgent worker imports this module.
    from buildings.demo.advice import follow_advice

    for order in _missing(now):
        with transaction.atomic():
            event = _called(order, order.start - _NOTICE)
            for call in event.calls.taking_part().select_related("building") if event else ():
                if call.building.site == KITCHEN.site:
                    plan_pauses(call, order.start - _NOTICE)
                if call.building.site == OWNED_SITES[0] and now - order.start < _ADVISED_FOR:
                    follow_advice(call, now)
                send_again(call.building, call.event.ramp_start, call.event.recovery_end + LINGERS_FOR, now)
                monitor_building(call.building, since=call.event.ramp_start, now=now)
    keep_one_coming(now)
    running = Call.objects.taking_part().filter(event__start__lte=now, event__end__gt=now)
    for call in running:  # The workers see to the others.
        with transaction.atomic():
            tracked(call, now)()
    alert_on_events(now)


def keep_one_coming(now: datetime) -> None:
    """A visitor who cancels it gets no other for that day."""
    start = _peak_of(now + _DAY)
    if not Event.objects.filter(start__gt=now).exists():
        _called(
            Order(start, start + 2 * _HOUR, note="The evening peak will be tight."), now, asks_visitor=True
        )


def _missing(now: datetime) -> Iterator[Order]:
    if not Event.objects.filter(start__range=(now - 13 * _DAY, now - _DAY)).exists():
        for days, kind in _PAST:
            start = _peak_of(now - days * _DAY)
            yield Order(start, start + (1 if kind == Event.Kind.TEST else 2) * _HOUR, kind=kind)
    if not Event.objects.filter(start__lt=now + 3 * _HOUR, recovery_end__gt=now - _HOUR).exists():
        start = floor_to_interval(now - _HOUR, 60, "UTC")
        yield Order(start, start + 4 * _HOUR, note="A power station has tripped.")


def _peak_of(moment: datetime) -> datetime:
    zone = calendar_of(Programme.default()).timezone
    return local_time(local_day(moment, zone), _PEAK, zone)


def _called(order: Order, now: datetime, *, asks_visitor: bool = False) -> Event | None:
    """Return None where a visitor has changed the programme so that it would not call."""
    programme = Programme.default()
    target_kw = round(_CALLED_SHARE * (nominated_kw(programme, order.start, order.end) or 0), -2)
    try:
        event = create_event(programme, replace(order, target_kw=target_kw), by=None, now=now)
    except InputError:
        return None
    able = [
        each.building
        for each in field_of(event, now).candidates.values()
        if not (each.obstacle or each.doubt)
    ]
    calls.add_buildings(event, [each for each in able if each.site in _ALWAYS_CALLED], by=None, now=now)
    while calls.send_calls(event, by=None, now=now):
        unanswered = event.calls.filter(state=Call.State.CALLED).select_related("building")
        for call in unanswered.exclude(building__site__in=OWNED_SITES if asks_visitor else ()):
            is_willing = call.building.site in OWNED_SITES or call.pk % _DECLINES_EVERY != 0
            accepts = is_willing and not _breaks_down(call)
            calls.answer(call, accepts=accepts, reason="Maintenance is under way.", by=None, now=now)
    return event


def _breaks_down(call: Call) -> bool:
    """Its breakdown would pass for a cut, and the event would hide its alert."""
    site = next((site for site in ROUND_THE_CLOCK if site.site == call.building.site), None)
    return site is not None and bool(broken_down(site, call.event.live_grid, call.event.start).any())
