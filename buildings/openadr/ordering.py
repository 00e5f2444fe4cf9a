"""Creating, amending and cancelling our events, so that they are what a received event asks for."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction

from buildings.errors import InputError
from buildings.events import lifecycle
from buildings.events.calls import send_calls
from buildings.events.lifecycle import Order
from buildings.events.limits import LONGEST
from buildings.events.models import Call, Event
from buildings.openadr import asks
from buildings.openadr.asks import Ask
from buildings.openadr.mapping import Reach
from buildings.openadr.models import Part, ReceivedEvent
from buildings.openadr.timeline import NEVER, whole_minute
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of, terms_on
from forecasting.series.grid import Grid, Period, local_day

_MINUTE = timedelta(minutes=1)
_OUTRANKED = "An event of higher priority takes its place."


@dataclass
class Orders:
    """One received event's, at one moment."""

    received: ReceivedEvent
    reach: Reach
    now: datetime
    outranks: list[ReceivedEvent]  # Those whose events must make room.
    taken: list[Period] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    is_declined: bool = False

    def place(self, wanted: list[Ask]) -> None:
        parts = list(_standing(self.received, self.now))
        for part in [each for each in parts if not self._still_fits(each.event)]:
            withdraw(part, "It is now meant for other buildings.", self.now)
            parts.remove(part)
        pairs = [(ask, _take_overlapping(parts, ask, self.now)) for ask in wanted]
        movable = [part for part in parts if self.now < part.event.start and not part.event.cancelled_at]
        pairs = [(ask, part or (movable.pop(0) if movable else None)) for ask, part in pairs]
        for part in set(parts) - {part for _, part in pairs}:
            withdraw(part, "The buyer no longer asks for it.", self.now)
        for ask, match in pairs:
            try:
                with transaction.atomic():
                    self._place(ask, match)
            except InputError as error:
                self.problems.append(str(error))
                # Nobody should cut load at a time that the buyer has given up. One under way runs on.
                if match and self.now < match.event.start:
                    withdraw(match, f"The buyer changed it. {error}", self.now)
                elif match and self.now < match.event.end:
                    self.taken.append(match.event.period)

    def _still_fits(self, event: Event) -> bool:
        meant = self.reach.remote.programme_id, self.reach.building_ids
        return event.start <= self.now or (event.programme_id, event.only_building_ids) == meant

    def _place(self, ask: Ask, part: Part | None) -> None:
        now, digest = self.now, asks.digest_of(self.received, self.reach)
        if part and part.event.cancelled_at:
            self.is_declined = True
            return
        asked = digest, max(ask.start, now), ask.end
        if part is None or (part.digest, max(part.start, now), part.end) != asked:
            event = self._order(ask, part.event if part and now < part.event.end else None)
            facts = {"received": self.received, "start": ask.start, "end": ask.end, "digest": digest}
            if part and part.event != event:
                withdraw(part, "", now)
            Part.objects.update_or_create(event=event, defaults=facts)
        elif (event := part.event).end <= now and ask.end == NEVER:
            raise InputError(f"It has no end, and {str(event).lower()}, which answered it, is over.")
        is_waiting = now < event.end and event.calls.filter(state=Call.State.PROPOSED).exists()
        if self.reach.remote.calls_at_once and is_waiting:
            send_calls(event, by=None, now=now)
        self.taken.append((ask.start, ask.end))

    def _order(self, ask: Ask, event: Event | None) -> Event:
        now, received, incoming = self.now, self.received, self.received.incoming
        programme = event.programme if event else self.reach.remote.programme
        assert programme is not None
        has_begun = event is not None and event.start <= now
        start = event.start if event and has_begun else max(ask.start, whole_minute(now))
        if event and not has_begun and start < now:
            start += _MINUTE  # An event cannot be moved into the past.
        end = _furthest_end(programme, start) if ask.end == NEVER else ask.end
        notice = whole_minute(min(incoming.issued_at or now, received.changed_at, now, start))
        order = replace(
            Order.of(event) if event else Order(start, end, note=self._note()),
            start=start,
            end=end,
            target_kw=asks.target_kw(ask, self.reach, programme, (start, end)),
            notified_at=event.notified_at if event and event.start <= start else notice,
        )
        self._make_room(programme, start, end)

        def carry_out(kind: str) -> Event:
            if event:
                reason = f"By OpenADR, from {received.connection}."
                return lifecycle.amend_event(
                    event, replace(order, kind=kind), by=None, now=now, reason=reason
                )
            among, dispatch = self.reach.building_ids, self.reach.remote.calls_at_once
            return lifecycle.create_event(
                programme, replace(order, kind=kind), by=None, now=now, among=among, dispatch=dispatch
            )

        return carry_out(order.kind) if has_begun else self._as_best_kind(carry_out)

    def _as_best_kind(self, carry_out: Callable[[str], Event]) -> Event:
        if self.received.incoming.is_test:
            return carry_out(Event.Kind.TEST)
        try:
            return carry_out(Event.Kind.REGULAR)
        except InputError:
            if not self.reach.remote.volunteers:
                raise
            return carry_out(Event.Kind.VOLUNTARY)

    def _make_room(self, programme: Programme, start: datetime, end: datetime) -> None:
        in_the_way = Part.objects.filter(
            received__in=self.outranks,
            is_withdrawn=False,
            event__programme=programme,
            event__cancelled_at=None,
            event__start__lt=end,
            event__end__gt=start,
        )
        for part in in_the_way.select_related("event"):
            if part.event.start < start:
                order = replace(Order.of(part.event), end=start)
                lifecycle.amend_event(part.event, order, by=None, now=self.now, reason=_OUTRANKED)
                Part.objects.filter(pk=part.pk).update(end=start)
            else:
                withdraw(part, _OUTRANKED, self.now)

    def _note(self) -> str:
        return f"By OpenADR, from {self.received.connection}: {self.received}"[:500]


def withdraw_all(received: ReceivedEvent, reason: str, now: datetime) -> None:
    for part in _standing(received, now):
        withdraw(part, reason, now)


def withdraw(part: Part, reason: str, now: datetime) -> None:
    """Buildings that have begun to cut are owed for it, so their event is ended and not cancelled."""
    event = Event.objects.get(pk=part.event_id)
    if not event.cancelled_at and now < event.end:
        if event.start <= now and event.calls.taking_part().exists():
            lifecycle.end_now(event, by=None, now=now)
        else:
            lifecycle.cancel_event(event, by=None, now=now, reason=reason)
    Part.objects.filter(pk=part.pk).update(is_withdrawn=True)


def _standing(received: ReceivedEvent, now: datetime) -> list[Part]:
    return list(received.parts.filter(is_withdrawn=False, end__gt=now).select_related("event"))


def _take_overlapping(parts: list[Part], ask: Ask, now: datetime) -> Part | None:
    for part in parts:
        is_put_off = part.event.start <= now < ask.start and part.start != ask.start
        if part.start < ask.end and ask.start < part.end and not is_put_off:
            parts.remove(part)
            return part
    return None


def _furthest_end(programme: Programme, start: datetime) -> datetime:
    """Return how long the terms let an event run from then."""
    calendar = calendar_of(programme)
    terms = terms_on(programme, local_day(start, calendar.timezone)).terms
    minutes = min(terms.longest_event_minutes, LONGEST // _MINUTE)
    closed = np.flatnonzero(~terms.callable_in(Grid(start, 1, minutes), calendar))
    return start + (int(closed[0]) if closed.size and closed[0] else minutes) * _MINUTE
