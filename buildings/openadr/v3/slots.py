"""The intervals that an event's reports cover, and which reports have come due."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from buildings.openadr import timeline
from buildings.openadr.models import ReceivedEvent
from buildings.openadr.timeline import NEVER
from buildings.openadr.v3 import timing
from buildings.openadr.v3.api import Json

_ENDLESS = 10**8
_HOUR, _QUARTER, _MINUTE = (timedelta(minutes=minutes) for minutes in (60, 15, 1))
_MOST_IN_A_REPORT = 3000
_MOST_AT_ONCE = 100  # The latest, after a long silence.


@dataclass(frozen=True)
class Slot:
    label: int
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Due:
    number: int
    at: datetime
    slots: list[Slot]


class Slots:
    """The event's intervals, through all its repeats. Time that has no intervals or no end is cut into hours."""

    def __init__(self, received: ReceivedEvent) -> None:
        incoming, event = received.incoming, received.incoming.original
        once = replace(
            incoming, intervals=tuple(timing.intervals_of(event, incoming.arrived_at)), repeats=False
        )
        intervals = list(timeline.intervals_of(once, received.offsets_seconds, (NEVER, NEVER)))
        closed = [Slot(each.label, each.start, each.end) for each in intervals if each.end]
        self._first = sorted((each for each in closed if each.start < each.end), key=lambda each: each.start)
        self._round: list[Slot] = []
        self.has_intervals, self._end = bool(intervals), received.end or NEVER
        if incoming.repeats:
            self._first, self._round = [], self._first
        elif endless := next((each for each in intervals if each.end is None), None):
            self._round = [Slot(endless.label, endless.start, endless.start + _HOUR)]
        elif not intervals:
            period, seen = timing.period_of(event), received.first_seen_at.replace(minute=0, second=0)
            start = incoming.arrived_at or timing.moment(period.get("start")) or timeline.whole_minute(seen)
            end = timing.after(start, period.get("duration") or "PT0S")
            self._round = [Slot(0, start, end if end and end >= start + _MINUTE else start + _HOUR)]
        if incoming.is_cancelled:
            self._end = min(self._end, timeline.whole_minute(received.changed_at))
        self.is_endless = bool(self._round) and self._end == NEVER
        most = _ENDLESS if self._round else len(self._first)
        self.count = bisect_left(range(most), self._end, key=lambda position: self[position].start)

    def __getitem__(self, position: int) -> Slot:
        if position < len(self._first):
            slot = self._first[position]
        else:
            rounds, place = divmod(position - len(self._first), len(self._round))
            slot, cycle = (
                self._round[place],
                max(each.end for each in self._round[-50:]) - self._round[0].start,
            )
            shift = cycle * min(rounds, (NEVER - slot.start) // cycle + 1)
            slot = Slot(slot.label if self.has_intervals else rounds, slot.start + shift, slot.end + shift)
        return replace(slot, end=min(slot.end, self._end))

    def between(self, first: int, last: int) -> list[Slot]:
        first, last = max(first, 0), min(last, self.count)
        return [self[position] for position in range(first, min(last, first + _MOST_IN_A_REPORT))]


def due_by(descriptor: Json, slots: Slots, now: datetime) -> Iterator[Due]:
    point, size, step, repeat = (
        value if type(value := descriptor.get(name)) is int else default
        for name, default in (("startInterval", -1), ("numIntervals", -1), ("frequency", -1), ("repeat", 1))
    )
    looks_back = descriptor.get("historical") is not False
    if slots.is_endless and size < 1:
        if looks_back and slots.has_intervals and point < 0 and repeat == 1:
            return  # Its end will come with its cancellation.
        size = step if step > 0 else 1 if looks_back else 24
    step = step if step > 0 else size if size > 0 else slots.count
    size = size if size > 0 else slots.count
    if not looks_back:
        point = max(point, 0)
    elif point < 0:
        point = size if slots.is_endless else slots.count
    point = point or (step if looks_back else 0)  # Nothing lies before the first interval.
    if not slots.count:
        return
    points = range(point, slots.count + (step if looks_back else 0), step)[: None if repeat < 0 else repeat]

    def time_of(point: int) -> datetime:
        return slots[min(point, slots.count) - 1].end if looks_back else slots[point].start

    # What looks ahead from the very start is of most use at once.
    ready = max(bisect_right(points, now, key=time_of), int(not looks_back and 0 in points))
    for number in range(max(ready - _MOST_AT_ONCE, 0), ready):
        at = points[number]
        if covered := slots.between(at - size, at) if looks_back else slots.between(at, at + size):
            is_fine = descriptor.get("reportIntervals") == "SUB_INTERVALS"
            yield Due(number, min(time_of(at), now), _quarters(covered) if is_fine else covered)


def _quarters(slots: list[Slot]) -> list[Slot]:
    found: list[Slot] = []
    for slot in slots:
        start = slot.start
        while start < slot.end and len(found) < _MOST_IN_A_REPORT:
            found.append(Slot(slot.label, start, min(start + _QUARTER, slot.end)))
            start += _QUARTER
    return found
