"""When an event's intervals are. 3.0 says less on this, and is read as 3.1 is."""

from datetime import UTC, datetime, timedelta
from typing import Any

import isodate

from buildings.openadr.incoming import Interval
from buildings.openadr.timeline import NEVER
from buildings.openadr.v3.api import Json

_NOW = "0001-01-01"
_ANY_DAY = datetime(2000, 1, 1, tzinfo=UTC)
_MOST_RANDOM = timedelta(days=1)


class Unreadable(Exception):
    """What is wrong with an event, in words for staff."""


def is_cancelled(event: Json) -> bool:
    own = [period_of(each) for each in objects_in(event, "intervals")]
    periods = [period_of(event)] if period_of(event).get("start") else own
    return bool(periods) and all(
        _is_now(each) and each.get("duration") and after(_ANY_DAY, each["duration"]) == _ANY_DAY
        for each in periods
    )


def starts_on_arrival(event: Json) -> bool:
    first = next((period_of(each) for each in objects_in(event, "intervals")), {})
    default = period_of(event)
    return _is_now(default) or (not default.get("start") and _is_now(first))


def intervals_of(event: Json, arrived_at: datetime | None) -> list[Interval]:
    """Return one for each of the server's, in its order and without payloads."""
    default, found = period_of(event), list[Interval]()
    follows_at = arrived_at if starts_on_arrival(event) else moment(default.get("start"))
    for position, each in enumerate(objects_in(event, "intervals")):
        own, label = period_of(each), each.get("id")
        start = follows_at if _is_now(own) or not own.get("start") else moment(own["start"])
        if start is None:
            raise Unreadable(f"Interval {position + 1} has no start, and follows nothing that ends.")
        follows_at = after(start, own.get("duration") or default.get("duration") or "PT0S")
        label = label if type(label) is int else position
        found.append(Interval(start, follows_at, label=label, random_seconds=random_seconds(own)))
    return found


def extent_of(event: Json, intervals: list[Interval]) -> tuple[bool, datetime | None]:
    """Return whether the intervals repeat, and when they are cut off."""
    if not intervals or not event.get("duration"):
        return False, None
    start = min(each.start for each in intervals)
    until = after(start, event["duration"])
    if until == start:  # A server may just be filling in the schema's default.
        return False, None
    return max(each.end or NEVER for each in intervals) < (until or NEVER), until


def random_seconds(period: Json) -> tuple[int, int] | None:
    text = period.get("randomizeStart") or "PT0S"
    reach = (after(_ANY_DAY, str(text).removeprefix("-")) or NEVER) - _ANY_DAY
    if reach > _MOST_RANDOM:
        raise Unreadable("Its start is randomised by more than a day.")
    seconds = int(reach.total_seconds())
    return (-seconds, seconds) if seconds else None


def moment(text: Any) -> datetime | None:
    if not text:
        return None
    try:
        found = datetime.fromisoformat(text.upper())
    except (ValueError, AttributeError):
        found = None
    if found is None or found.tzinfo is None or not 1970 < found.year < 8000:
        raise Unreadable(f"{text!r:.40} is not a date and time with an offset from UTC.")
    return found.astimezone(UTC)


def after(start: datetime, duration: Any) -> datetime | None:
    """None: never, as with P9999Y."""
    if not isinstance(duration, str) or not duration.startswith("P"):
        raise Unreadable(f"{duration!r:.40} is not a length of time.")
    try:
        end: datetime = start + isodate.parse_duration(duration)
    except isodate.ISO8601Error:
        raise Unreadable(f"{duration!r:.40} is not a length of time.") from None
    except (OverflowError, ValueError):
        return None
    return end if end.year - start.year < 100 else None


def period_of(holder: Json) -> Json:
    period = holder.get("intervalPeriod") or {}
    if not isinstance(period, dict):
        raise Unreadable("An intervalPeriod is not an object.")
    return period


def objects_in(holder: Json, name: str) -> list[Json]:
    found = holder.get(name) or []
    if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
        raise Unreadable(f"Its {name} are not a list of objects.")
    return found


def _is_now(period: Json) -> bool:
    return str(period.get("start")).startswith(_NOW)
