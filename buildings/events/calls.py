"""Calling buildings to an event, and their answers."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction

from buildings.alerts.wording import kw_text
from buildings.errors import InputError
from buildings.events.candidates import field_of, refuse_clashes
from buildings.events.consequences import follow_change, locked, log
from buildings.events.models import Call, Event
from buildings.events.proposals import propose
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building, User


@transaction.atomic
def send_calls(event: Event, *, by: User | None, now: datetime) -> int:
    """Call every proposed building, and return how many there were."""
    event = _open(event, now)
    propose(event, now)
    proposed = list(event.calls.filter(state=Call.State.PROPOSED).select_related("building"))
    for call in proposed:
        ask(call, f"Asked to cut {kw_text(call.target_kw)}.", by, now)
    follow_change(event, now)
    return len(proposed)


@transaction.atomic
def add_buildings(event: Event, buildings: Sequence[Building], *, by: User | None, now: datetime) -> None:
    """Propose these too. Once the event is over, record that they took part."""
    event = _uncancelled(event)
    standing = set(event.calls.standing().values_list("building", flat=True))
    new = [building for building in dict.fromkeys(buildings) if building.pk not in standing]
    if event.end <= now:
        _record(event, new, by, now)
    else:
        field = field_of(event, now)
        for building in new:
            if obstacle := field.obstacle_to(building.pk):
                raise InputError(f"{building} cannot be called. {obstacle}")
            fresh = {"state": Call.State.PROPOSED, "target_kw": 0, "reason": "", "answered_at": None}
            event.calls.update_or_create(building=building, defaults=fresh)
        propose(event, now, field)
    follow_change(event, now)


@transaction.atomic
def answer(call: Call, *, accepts: bool, by: User | None, now: datetime, reason: str = "") -> list[Call]:
    """Return the replacements that a decline brings."""
    event = _open(call.event, now)
    call = _current(event, call)
    state = Call.State.ACCEPTED if accepts else Call.State.DECLINED
    if call.state == state:
        return []
    if not call.takes_part:
        raise InputError(f"{call.building} is not called to this event now. Staff can call it again.")
    if not (accepts or may_decline(call, now)):
        raise InputError("The event has begun, so it is too late to decline.")
    call.state, call.answered_at, call.answered_by = state, now, by
    call.reason = "" if accepts else reason
    call.save()
    log(event, f"{state.label}. {call.reason}".strip(), by, now, call.building)
    replacements = [] if accepts else propose(event, now)
    follow_change(event, now)
    return replacements


def may_decline(call: Call, now: datetime) -> bool:
    """Otherwise a building could wait to see how it does, and leave if it does badly."""
    event = call.event
    came_late = (
        call.state == Call.State.CALLED and call.called_at is not None and call.called_at >= event.start
    )
    return call.takes_part and not event.cancelled_at and now < (event.end if came_late else event.start)


@transaction.atomic
def release(call: Call, *, by: User | None, now: datetime) -> list[Call]:
    """Take a building out, and return its replacements. Once the event is over, record that it took no part."""
    event = _uncancelled(call.event)
    call = _current(event, call)
    if not may_release(call, now):
        raise InputError(f"{call.building} is in the middle of the event, or is already out of it.")
    let_go(call, "Taken out by staff.", by, now)
    replacements = propose(event, now) if now < event.end else []
    follow_change(event, now)
    return replacements


def may_release(call: Call, now: datetime) -> bool:
    is_running = call.event.start <= now < call.event.end
    return call.state == Call.State.PROPOSED or (call.takes_part and not is_running)


@transaction.atomic
def review(event: Event, now: datetime) -> None:
    """Follow new forecasts, outages and alerts. Proposals that were never sent lapse at the end."""
    event = locked(event)
    if event.cancelled_at or event.end <= now:
        event.calls.filter(state=Call.State.PROPOSED).delete()
    else:
        propose(event, now)


def ask(call: Call, text: str, by: User | None, now: datetime) -> None:
    call.state, call.called_at, call.answered_at, call.answered_by = Call.State.CALLED, now, None, None
    call.save()
    log(call.event, text, by, now, call.building)


def let_go(call: Call, reason: str, by: User | None, now: datetime) -> None:
    call.state, call.reason = Call.State.RELEASED, reason[:300]
    call.save(update_fields=["state", "reason"])
    log(call.event, f"Released. {reason}", by, now, call.building)


def _record(event: Event, buildings: Sequence[Building], by: User | None, now: datetime) -> None:
    refuse_clashes(event, buildings)
    left_kw = max(event.target_kw - sum(call.target_kw for call in event.calls.taking_part()), 0)
    sizes_kw = np.array([_usual_kw(building, event) for building in buildings])
    shares = sizes_kw / sizes_kw.sum() if sizes_kw.any() else np.ones(len(buildings)) / max(len(buildings), 1)
    for building, share in zip(buildings, shares.tolist(), strict=True):
        facts = {"state": Call.State.ACCEPTED, "target_kw": share * left_kw, "called_at": event.notified_at}
        event.calls.update_or_create(building=building, defaults=facts | {"reason": ""})
        log(event, "Recorded as having taken part.", by, now, building)


def _usual_kw(building: Building, event: Event) -> float:
    meter = meters_of(building).get(Meter.Kind.TOTAL)
    readings = meter and blocks.read(meter, event.start - timedelta(days=7), event.start)
    return float(np.median(np.abs(readings.values))) if readings else 0.0


def _current(event: Event, call: Call) -> Call:
    if current := event.calls.filter(pk=call.pk).select_related("building").first():
        return current
    raise InputError("The proposal has changed meanwhile. Look at it again.")


def _uncancelled(event: Event) -> Event:
    event = locked(event)
    if event.cancelled_at:
        raise InputError("The event is cancelled.")
    return event


def _open(event: Event, now: datetime) -> Event:
    event = _uncancelled(event)
    if event.end <= now:
        raise InputError("The event is over.")
    return event
