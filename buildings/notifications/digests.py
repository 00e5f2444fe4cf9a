"""Letting alerts go one by one, or as one digest when they come in a flood.

Floods are judged for each person and place, and apart for critical alerts.
"""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, Min

from buildings.notifications.models import Message
from buildings.notifications.outbox import new_message

MOST_SINGLY = 3  # Within a window.


class _Pace(NamedTuple):
    window: timedelta  # Also the least time between two digests.
    single_after: timedelta
    digest_after: timedelta  # Long enough for the rest of a flood to be found.


_PACES: dict[int, _Pace] = {
    Message.Priority.URGENT: _Pace(timedelta(minutes=1), timedelta(), timedelta()),
    Message.Priority.ORDINARY: _Pace(timedelta(minutes=15), timedelta(seconds=10), timedelta(minutes=2)),
}
_PLACE = ("user_id", "channel_id", "priority")


def release_alerts(now: datetime) -> None:
    held = Message.objects.filter(state=Message.State.HELD).order_by()
    if not (groups := list(held.values_list(*_PLACE).annotate(Count("pk"), Min("queued_at")))):
        return
    recent = _recent_counts(now)
    for user_id, channel_id, priority, count, first_at in groups:
        key, pace = (user_id, channel_id, priority), _PACES[priority]
        place = dict(zip(_PLACE, key, strict=True))
        if recent.get((*key, Message.Kind.DIGEST)):
            continue
        if recent.get((*key, Message.Kind.ALERT), 0) + count <= MOST_SINGLY:
            if first_at + pace.single_after <= now:
                held.filter(**place).update(state=Message.State.WAITING, due_at=now)
        elif first_at + pace.digest_after <= now:
            _merge(place, now)


def _recent_counts(now: datetime) -> dict[tuple[Any, ...], int]:
    let_go = Message.objects.exclude(state=Message.State.HELD).order_by()
    counts: dict[tuple[Any, ...], int] = {}
    for priority, pace in _PACES.items():
        recent = let_go.filter(priority=priority, queued_at__gt=now - pace.window)
        counts |= {row[:-1]: row[-1] for row in recent.values_list(*_PLACE, "kind").annotate(Count("pk"))}
    return counts


@transaction.atomic
def _merge(place: dict[str, Any], now: datetime) -> None:
    held = Message.objects.filter(state=Message.State.HELD, **place).order_by("pk").select_for_update()
    if not (found := dict(held.values_list("pk", "facts"))):
        return  # Another relay was first.
    alerts = [alert for facts in found.values() for alert in facts["alerts"]]
    Message.objects.filter(pk__in=found).delete()
    new_message(Message.Kind.DIGEST, facts={"alerts": alerts}, now=now, **place).save()
