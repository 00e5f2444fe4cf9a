"""Creating, amending and cancelling events."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Self

from django.db import transaction

from buildings.alerts.wording import kw_text
from buildings.errors import ConflictError, InputError
from buildings.events import calls, limits
from buildings.events.consequences import follow_change, lock_events, locked, log
from buildings.events.models import Event
from buildings.events.proposals import propose
from buildings.events.recalling import follow_amendment
from buildings.events.wording import period_text
from buildings.nominations.lookups import nominated_kw
from buildings.portfolio.models import Building, Programme, User
from buildings.programmes.in_force import calendar_of, terms_on
from forecasting.series.grid import local_day

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Order:
    """What the buyer asks for."""

    start: datetime
    end: datetime
    target_kw: float | None = None  # None: what is nominated.
    kind: str = Event.Kind.REGULAR
    confidence_pct: int = 90
    energy_per_kwh: Decimal | None = None
    note: str = ""
    notified_at: datetime | None = None  # None: now, or with the programme's notice if it has begun.

    def __post_init__(self) -> None:
        # Python subtracts times of one zone on its wall clock, which is an hour out across a clock change.
        for name in ("start", "end", "notified_at"):
            if moment := getattr(self, name):
                object.__setattr__(self, name, moment.astimezone(UTC))

    @classmethod
    def of(cls, event: Event) -> Self:
        return cls(**{field.name: getattr(event, field.name) for field in fields(cls)})


@transaction.atomic
def create_event(
    programme: Programme,
    order: Order,
    buildings: Sequence[Building] = (),
    *,
    by: User | None,
    now: datetime,
    among: list[int] | None = None,
    dispatch: bool = False,
) -> Event:
    """Propose whom to call, beginning with these buildings. Of an event that is over, they are who took part.

    With `among`, only the buildings with those ids can ever be called to it.
    `dispatch` calls them too. It is quicker than `send_calls`, which weighs every building again.
    """
    lock_events()
    event = Event(programme=programme, timezone=calendar_of(programme).timezone, created_at=now)
    event.baseline_timezone, event.only_building_ids = programme.timezone, among
    _apply(order, event, now)
    event.is_recorded = event.end <= now
    if event.is_recorded and not buildings:
        raise InputError(
            "That time has passed. To record the event, name the buildings that took part in it."
        )
    limits.check_terms(event)
    event.save()
    log(event, f"{'Recorded' if event.is_recorded else 'Created'}: {_summary(event)}.", by, now)
    if buildings:
        calls.add_buildings(event, buildings, by=by, now=now)
    else:
        propose(event, now)
        follow_change(event, now, only=[])  # A proposal brings nothing with it.
    if dispatch and not event.is_recorded:
        calls.call_proposed(event, by, now)
    return Event.objects.get(pk=event.pk)


@transaction.atomic
def amend_event(
    event: Event,
    order: Order,
    *,
    by: User | None,
    now: datetime,
    reason: str = "",
    version: int | None = None,
) -> Event:
    """With the `version` that the caller saw, an amendment made by someone else meanwhile is not overwritten."""
    event = locked(event)
    before, was, old_target_kw = Order.of(event), _summary(event), event.target_kw
    if event.cancelled_at:
        raise InputError("The event is cancelled. Create a new one.")
    if version not in (None, event.version):
        raise ConflictError(
            f"Someone else has amended the event meanwhile. It is now {was}. Yours is not saved."
        )
    _check_move(event, order, now)
    if event.is_recorded and order.notified_at == event.notified_at == _usual_notice(event, event.start):
        order = replace(order, notified_at=None)  # It was only assumed, so it moves with the start.
    _apply(order, event, now)
    if Order.of(event) == before:
        return event
    # The buyer may always let buildings go early.
    if (event.start, event.kind, event.notified_at) != (before.start, before.kind, before.notified_at) or (
        event.end > before.end
    ):
        limits.check_terms(event)
    event.version += 1
    event.save()
    change = f"from {was} to {_summary(event)}" if was != _summary(event) else "in its details"
    log(event, f"Amended {change}. {reason}".strip(), by, now)
    if event.end <= now:  # Those who were recorded count as called with the notice.
        event.calls.filter(called_at=before.notified_at).update(called_at=event.notified_at)
    follow_amendment(event, (before.start, before.end), old_target_kw, now)
    follow_change(event, now)
    return event


@transaction.atomic
def end_now(event: Event, *, by: User | None, now: datetime) -> Event:
    event = locked(event)
    if event.status_at(now) != Event.Status.RUNNING:
        raise InputError("The event is not running.")
    end = max(now.replace(second=0, microsecond=0), event.start + _MINUTE)
    return amend_event(event, replace(Order.of(event), end=end), by=by, now=now, reason="Ended early.")


@transaction.atomic
def cancel_event(event: Event, *, by: User | None, now: datetime, reason: str = "") -> Event:
    event = locked(event)
    if event.cancelled_at:
        return event
    if event.start <= now and not event.is_recorded and event.calls.taking_part().exists():
        cure = "End it now instead." if now < event.end else "To correct it, amend it."
        raise InputError(f"Buildings have already been asked to cut their load, and are owed for it. {cure}")
    event.cancelled_at = now
    event.save(update_fields=["cancelled_at"])
    log(event, f"Cancelled. {reason}".strip(), by, now)
    follow_change(event, now)
    return event


def _check_move(event: Event, order: Order, now: datetime) -> None:
    if event.end <= now < order.end:
        raise InputError("The event is over, and cannot run again. Create a new one.")
    if order.start != event.start and now < event.end:
        if event.start <= now:
            raise InputError("The event has begun, so its start cannot move.")
        if order.start < now:
            raise InputError("The new start has already passed.")


def _apply(order: Order, event: Event, now: datetime) -> None:
    limits.check_period(order.start, order.end, now)
    day = local_day(order.start, event.timezone)
    if event.pk is None or day != event.day:
        event.terms_number, event.terms = terms_on(event.programme, day)
        event.day, event.terms_json = day, event.terms.to_json()
    terms = event.terms
    target_kw = order.target_kw
    if target_kw is None and not (target_kw := nominated_kw(event.programme, order.start, order.end)):
        raise InputError("Nothing is nominated for that time, so give the target in kW.")
    if order.notified_at and order.notified_at > now:
        raise InputError("The notice cannot lie in the future. Leave it out if it has only just come.")
    this_minute = now.replace(second=0, microsecond=0)
    usual = this_minute if this_minute <= order.start else _usual_notice(event, order.start)
    for field in fields(order):
        setattr(event, field.name, getattr(order, field.name))
    event.target_kw = target_kw
    event.notified_at = (order.notified_at or usual).replace(second=0, microsecond=0)
    event.ramp_start = max(order.start - terms.ramp_minutes * _MINUTE, event.notified_at)
    event.recovery_end = order.end + terms.recovery_minutes * _MINUTE
    limits.check_event(event)


def _usual_notice(event: Event, start: datetime) -> datetime:
    return start - event.terms.notice_minutes * _MINUTE


def _summary(event: Event) -> str:
    kind = "" if event.kind == Event.Kind.REGULAR else f", {event.kind}"
    return f"{kw_text(event.target_kw)} on {period_text(event)}{kind}"
