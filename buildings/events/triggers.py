"""What sets off the tracking of a call."""

from datetime import datetime, timedelta
from typing import Any

from buildings.events.models import Call
from buildings.jobs.queue import enqueue
from buildings.portfolio.models import Building

TRACK, REVIEW, WATCH = "track call", "review event", "watch events"
_FOLLOWED_FOR = timedelta(days=1)  # Either side: the best estimate uses the rest of the event's day.


def request_tracking(call: Call, now: datetime) -> None:
    if call.takes_part:
        enqueue(TRACK, now=now, building=call.building, arguments={"call": call.pk})


def on_readings_stored(building: Building, since: datetime, now: datetime, **_: Any) -> None:
    affected = {"event__end__gt": since - _FOLLOWED_FOR, "event__start__lt": now + _FOLLOWED_FOR}
    for call in building.calls.taking_part().filter(**affected):
        request_tracking(call, now)
