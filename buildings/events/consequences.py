"""What every change to an event brings with it."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from buildings.audit.log import current_actor, record
from buildings.audit.models import Entry
from buildings.events.exclusions import keep_exclusions
from buildings.events.models import Call, Event, LogEntry
from buildings.events.signals import event_changed
from buildings.events.triggers import request_tracking
from buildings.portfolio.models import Building, Programme, User


def lock_events() -> None:
    """Changes take turns across programmes, since a building may be wanted by two. Needs a transaction."""
    Programme.lock()


def locked(event: Event) -> Event:
    lock_events()
    return Event.objects.select_related("programme").get(pk=event.pk)


def log(event: Event, text: str, by: User | None, now: datetime, building: Building | None = None) -> None:
    event.log.create(text=text, made_by=by, made_at=now, building=building)
    record(Entry.Action.CHANGED, "event", event, [("log", "", text)], site=building.site if building else "")


def log_each(texts: Mapping[Call, str], by: User | None, now: datetime) -> None:
    LogEntry.objects.bulk_create(
        LogEntry(event_id=call.event_id, building_id=call.building_id, text=text, made_by=by, made_at=now)
        for call, text in texts.items()
    )
    if texts and current_actor():  # One entry for them all. The event's own log names each building.
        call, text = next(iter(texts.items()))
        site, more = (
            (call.building.site, "") if len(texts) == 1 else ("", f" ({len(texts)} buildings in all)")
        )
        record(Entry.Action.CHANGED, "event", call.event, [("log", "", text + more)], site=site)


def save_calls(calls: Collection[Call], fields: Sequence[str]) -> None:
    """Add these, or set these fields of them. It is far quicker than `bulk_update`, and needs the events' lock."""
    Call.objects.bulk_create(
        calls, update_conflicts=True, unique_fields=["event", "building"], update_fields=fields
    )


def follow_change(event: Event, now: datetime, only: Collection[Call] | None = None) -> None:
    """`only` names the calls that changed, where the event itself and its other calls did not."""
    call_ids = None if only is None else [call.pk for call in only]
    calls = Call.objects.all().touched(event, call_ids)
    changed = keep_exclusions(event, calls, now)
    request_tracking(calls.filter(pk__in=changed) | calls.filter(baseline=None), now)
    event_changed.send(Event, event=event, now=now, call_ids=call_ids)
