"""When an incoming event asks for what, once it is shifted, repeated and cut off."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import count

from buildings.openadr.incoming import IncomingEvent, Interval, Payload, Signal
from forecasting.series.grid import Period

NEVER = datetime(9000, 1, 1, tzinfo=UTC)  # Stands in for the end of what has none.
MOST_INTERVALS = 20_000


@dataclass(frozen=True)
class Stretch:
    """One payload, in whole minutes."""

    start: datetime
    end: datetime
    payload: Payload


def draw_offsets(incoming: IncomingEvent, drawn: dict[str, int]) -> dict[str, int]:
    """Keep what is drawn already. A draw is in whole minutes, as our events are."""
    offsets = dict(drawn)
    for interval in incoming.intervals:
        name, (least, most) = _draw_of(incoming, interval)
        if name not in offsets and (least or most):
            minutes = range(-(-least // 60), most // 60 + 1)
            offsets[name] = 60 * random.SystemRandom().choice(minutes or [0])
    return offsets


def intervals_of(incoming: IncomingEvent, offsets: dict[str, int], window: Period) -> Iterator[Interval]:
    """Yield all the intervals, or of an event that repeats, the rounds that touch the window."""
    if not incoming.intervals:
        return
    first, last = _bounds(incoming.intervals)
    until, cycle = incoming.until or NEVER, last - first
    rounds: Iterable[int] = [0]
    if incoming.repeats and cycle and last < NEVER:
        rounds = count(max((min(window[0], until) - first) // cycle - 1, 0))
    for done, number in enumerate(rounds):
        if number and (
            first + number * cycle >= min(until, window[1]) or done * len(incoming.intervals) > MOST_INTERVALS
        ):
            return
        for interval in incoming.intervals:
            start, end = interval.start + number * cycle, min((interval.end or NEVER) + number * cycle, until)
            shift = timedelta(seconds=offsets.get(_draw_of(incoming, interval)[0], 0))
            if start < until:
                yield replace(interval, start=start + shift, end=None if end >= NEVER else end + shift)


def span_of(incoming: IncomingEvent, offsets: dict[str, int]) -> tuple[datetime | None, datetime | None]:
    once = list(intervals_of(replace(incoming, repeats=False), offsets, (NEVER, NEVER)))
    if not once:
        return None, None
    start, end = _bounds(once)
    if incoming.repeats and start < end:
        end = incoming.until + (start - _bounds(incoming.intervals)[0]) if incoming.until else NEVER
    return start, end if end < NEVER else None


def stretches_of(intervals: Iterable[Interval], *signals: Signal) -> list[Stretch]:
    """Return them in order of time. An interval gives way to any later in the list that overlaps it."""
    found: list[Stretch] = []
    reach = None
    for interval in intervals:
        start, end = whole_minute(interval.start), whole_minute(interval.end or NEVER)
        payloads = [each for each in interval.payloads if each.signal in signals]
        if start < end and payloads:
            if reach and start < reach:
                found = without(found, [(start, end)])
            found += [Stretch(start, end, payload) for payload in payloads]
            reach = max(reach or end, end)
    return sorted(found, key=lambda stretch: stretch.start)


def without(stretches: list[Stretch], periods: Iterable[Period]) -> list[Stretch]:
    for start, end in periods:
        left = []
        for each in stretches:
            if each.end <= start or end <= each.start:
                left.append(each)
                continue
            if each.start < start:
                left.append(replace(each, end=start))
            if end < each.end:
                left.append(replace(each, start=end))
        stretches = left
    return sorted(stretches, key=lambda stretch: stretch.start)


def unbroken(stretches: list[Stretch]) -> list[list[Stretch]]:
    """Group those that touch."""
    groups: list[list[Stretch]] = []
    reach = None
    for each in stretches:
        if reach is None or each.start > reach:
            groups.append([])
        groups[-1].append(each)
        reach = max(reach or each.end, each.end)
    return groups


def period_of(stretches: list[Stretch]) -> Period:
    return min(each.start for each in stretches), max(each.end for each in stretches)


def whole_minute(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(second=0, microsecond=0)


def _bounds(intervals: Iterable[Interval]) -> Period:
    starts, ends = zip(*((each.start, each.end or NEVER) for each in intervals), strict=True)
    return min(starts), max(ends)


def _draw_of(incoming: IncomingEvent, interval: Interval) -> tuple[str, tuple[int, int]]:
    """A draw is named by its range too, so that a new range brings a new draw."""
    least, most = interval.random_seconds or incoming.random_seconds or (0, 0)
    whose = f"interval {interval.label}" if interval.random_seconds else "event"
    return f"{whose}, {least} to {most}", (least, most)
