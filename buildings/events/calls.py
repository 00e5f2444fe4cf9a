"""Calling buildings to an event, and their answers."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from django.db import transaction

from buildings.alerts.wording import kw_text
from buildings.errors import ConflictError, InputError
from buildings.events.candidates import Field, field_of
from buildings.events.consequences import follow_change, locked, log, log_each, save_calls
from buildings.events.models import Call, Event
from buildings.events.proposals import propose
from buildings.events.recording import record
from buildings.events.triggers import request_review
from buildings.portfolio.models import Building, User

MOST_WEIGHED_AT_ONCE = 100  # Resources.


@transaction.atomic
def send_calls(event: Event, *, by: User | None, now: datetime) -> int:
    """Call every proposed building, and return how many there were."""
    event = _open(event, now)
    propose(event, now)
    return call_proposed(event, by, now)


def call_proposed(event: Event, by: User | None, now: datetime) -> int:
    """The caller holds the events' lock, and has just proposed."""
    proposed = list(event.calls.filter(state=Call.State.PROPOSED))
    event.calls.filter(state=Call.State.PROPOSED).update(
        state=Call.State.CALLED, called_at=now, asked_again_at=None, answered_at=None, answered_by=None
    )
    log_each({call: f"Asked to cut {kw_text(call.target_kw)}." for call in proposed}, by, now)
    follow_change(event, now, only=proposed)
    return len(proposed)


@transaction.atomic
def add_buildings(event: Event, buildings: Sequence[Building], *, by: User | None, now: datetime) -> None:
    """Propose these too. Once the event is over, record that they took part."""
    event = _uncancelled(event)
    standing = set(event.calls.standing().values_list("building", flat=True))
    new = [building for building in dict.fromkeys(buildings) if building.pk not in standing]
    if event.end <= now:
        record(event, new, by, now)
    else:
        field = field_of(event, now)
        for building in new:
            if obstacle := field.obstacle_to(building.pk):
                raise InputError(f"{building} cannot be called. {obstacle}")
        fresh = [Call(event=event, building=each, state=Call.State.PROPOSED, target_kw=0) for each in new]
        save_calls(fresh, ["state", "target_kw", "reason", "answered_at"])
        propose(event, now, field)
    follow_change(event, now)


@transaction.atomic
def answer(call: Call, *, accepts: bool, by: User | None, now: datetime, reason: str = "") -> list[Call]:
    """Return the replacements that a decline brings. In a large programme they come later, from a worker."""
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
    call.save(update_fields=["state", "answered_at", "answered_by", "reason"])
    log(event, f"{state.label}. {call.reason}".strip(), by, now, call.building)
    replacements = [] if accepts else _replace(event, now)
    follow_change(event, now, only=[call])
    return replacements


@transaction.atomic
def answer_as_shown(
    call: Call, edition: str, *, accepts: bool, by: User, now: datetime, reason: str = ""
) -> list[Call]:
    """Answer only what the person saw. Without an `edition`, that is the event before any amendment."""
    event = _open(call.event, now)
    if _current(event, call).edition != edition if edition else event.version > 1:
        raise ConflictError("The call has changed since you opened it, so your answer has not counted.")
    return answer(call, accepts=accepts, by=by, now=now, reason=reason)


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
    let_go({call: "Taken out by staff."}, by, now)
    replacements = _replace(event, now) if now < event.end else []
    follow_change(event, now, only=[call])
    return replacements


def may_release(call: Call, now: datetime) -> bool:
    is_running = call.event.start <= now < call.event.end
    return call.state == Call.State.PROPOSED or (call.takes_part and not is_running)


@transaction.atomic
def review(event: Event, now: datetime, earlier: Field | None = None) -> None:
    """Follow new forecasts, outages and alerts. Proposals that were never sent lapse at the end."""
    event = locked(event)
    if event.cancelled_at or event.end <= now:
        event.calls.filter(state=Call.State.PROPOSED).delete()
    else:
        propose(event, now, field_of(event, now, earlier))


def let_go(reasons: Mapping[Call, str], by: User | None, now: datetime) -> None:
    for call, reason in reasons.items():
        call.state, call.reason = Call.State.RELEASED, reason[:300]
    save_calls(list(reasons), ["state", "reason"])
    log_each({call: f"Released. {reason}" for call, reason in reasons.items()}, by, now)


def _replace(event: Event, now: datetime) -> list[Call]:
    """Proposing weighs every building, so in a large programme a burst of declines shares one review."""
    if event.programme.resources.filter(retired_at=None).count() <= MOST_WEIGHED_AT_ONCE:
        return propose(event, now)
    request_review(event, now)
    return []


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
