"""Telling people of calls, changes, releases and cancellations.

A person gets one message for each of these, which lists the buildings of theirs that it touches.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from buildings.alerts.wording import kw_text
from buildings.events.models import Call, Event
from buildings.notifications import facts
from buildings.notifications.audience import listeners
from buildings.notifications.models import Message, ToldCall, Topic
from buildings.notifications.outbox import insert_all, new_message


def on_event_changed(event: Event, now: datetime, call_ids: list[int] | None = None, **_: Any) -> None:
    touched = Call.objects.all().touched(event, call_ids)
    told = {each.call_id: each for each in ToldCall.objects.filter(call__in=touched)}
    news: dict[Message.Kind, list[Call]] = defaultdict(list)
    outdated, fresh = [], []
    for call in touched.select_related("building").defer("metered_kw"):
        call.event = event  # Or each would fetch its own.
        last = told.get(call.pk)
        if max(event.end, last.end if last else event.end) <= now:
            continue  # A record or a correction asks nothing of anyone.
        stands = call.takes_part and not event.cancelled_at
        if kind := _news_of(event, call, last):
            news[kind].append(call)
        if last and (kind or not stands):
            outdated.append(call.pk)
        if kind and stands:
            fresh.append(_as_told(event, call, last))
    if outdated:
        ToldCall.objects.filter(pk__in=outdated).delete()
    insert_all(fresh)
    insert_all([each for kind, calls in news.items() for each in _messages(kind, event, calls, now)])


def _news_of(event: Event, call: Call, last: ToldCall | None) -> Message.Kind | None:
    if last is None:
        return Message.Kind.CALLED if call.takes_part and not event.cancelled_at else None
    if event.cancelled_at:
        return Message.Kind.CANCELLED
    if not call.takes_part:
        return None if call.state == Call.State.DECLINED else Message.Kind.RELEASED
    was = last.start, last.end, last.kind, last.asked_at, kw_text(last.target_kw)
    is_same = was == (event.start, event.end, event.kind, call.asked_at, kw_text(call.target_kw))
    return None if is_same else Message.Kind.CHANGED


def _as_told(event: Event, call: Call, last: ToldCall | None) -> ToldCall:
    return ToldCall(
        call_id=call.pk,
        start=event.start,
        end=event.end,
        target_kw=call.target_kw,
        kind=event.kind,
        asked_at=call.asked_at,
        is_escalated=bool(last and last.is_escalated and last.asked_at == call.asked_at),
    )


def _messages(kind: Message.Kind, event: Event, calls: list[Call], now: datetime) -> Iterator[Message]:
    about, parts = facts.of_event(event), {call.building_id: facts.of_call(call) for call in calls}
    for listener in listeners(Topic.DISPATCHES, parts.keys()):
        seen = parts if listener.building_ids is None else sorted(listener.building_ids)
        for channel_id in listener.channel_ids:
            yield new_message(
                kind,
                Message.Priority.DISPATCH,
                {"event": about, "calls": [parts[pk] for pk in seen]},
                now,
                user_id=listener.user_id,
                channel_id=channel_id,
                thread=f"event {event.pk} to {listener.user_id} by {channel_id or 'e-mail'}",
            )
