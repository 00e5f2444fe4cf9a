"""What sets off the tracking of a call."""

from datetime import datetime, timedelta
from typing import Any

from buildings.events.models import CallQuerySet, Event
from buildings.jobs.queue import enqueue, enqueue_many
from buildings.portfolio.models import Building

TRACK, REVIEW, WATCH = "track call", "review event", "watch events"
_FOLLOWED_FOR = timedelta(days=1)  # Either side: the best estimate uses the rest of the event's day.


def request_tracking(calls: CallQuerySet, now: datetime) -> None:
    rows = calls.taking_part().values_list("building", "pk")
    enqueue_many(TRACK, [(building_id, {"call": pk}) for building_id, pk in rows], now=now)


def request_review(event: Event, now: datetime, period: datetime | None = None) -> None:
    enqueue(REVIEW, now=now, arguments={"event": event.pk}, period=period)


def on_readings_stored(building: Building, since: datetime, now: datetime, **_: Any) -> None:
    affected = {"event__end__gt": since - _FOLLOWED_FOR, "event__start__lt": now + _FOLLOWED_FOR}
    request_tracking(building.calls.filter(**affected), now)
