"""Reading levels, set points and limits as stretches of shedding, and how many kW each is."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from buildings.errors import InputError
from buildings.nominations.lookups import nominated_kw
from buildings.openadr import figures, timeline
from buildings.openadr.incoming import Payload, Signal
from buildings.openadr.mapping import Reach
from buildings.openadr.models import ReceivedEvent, RemoteProgramme
from buildings.openadr.timeline import NEVER, Stretch
from buildings.portfolio.models import Programme
from forecasting.series.grid import Period

# What repeats, or depends on a forecast, becomes an event only this far ahead.
HORIZON = timedelta(hours=36)
_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)


@dataclass(frozen=True)
class Ask:
    """An unbroken stretch of shedding."""

    start: datetime
    end: datetime  # NEVER: open-ended.
    stretches: list[Stretch]


@dataclass
class Reading:
    asks: list[Ask] = field(default_factory=list)  # Those that are not over.
    normal: list[Period] = field(default_factory=list)  # When it says not to shed.
    problems: list[str] = field(default_factory=list)
    note: str = ""


def digest_of(received: ReceivedEvent, reach: Reach) -> str:
    """It changes with whatever an order is worked out from, forecasts and nominations aside."""
    incoming, remote = received.incoming, reach.remote
    asked = replace(incoming, name="", priority=None, targets=(), fingerprint="").digest
    facts = asked, remote.programme_id, reach.building_ids, remote.full_kw, remote.cut_is_negative
    return hashlib.sha256(repr((facts, _levels_pct(remote))).encode()).hexdigest()


def read(received: ReceivedEvent, reach: Reach, outranked: list[Period], now: datetime) -> Reading:
    incoming, reading, reaches = received.incoming, Reading(), now + HORIZON + 2 * _DAY
    intervals = list(timeline.intervals_of(incoming, received.offsets_seconds, (now - _DAY, reaches)))
    exact = timeline.stretches_of(intervals, Signal.CHANGE, Signal.CEILING)
    levels = timeline.without(timeline.stretches_of(intervals, Signal.LEVEL), _periods(exact))
    stretches = [each for each in exact + levels if each.end > now]
    if reach.lack:
        if any(each.payload.value or each.payload.signal == Signal.CEILING for each in stretches):
            reading.problems.append(reach.lack)
        return reading
    if (left := timeline.without(stretches, outranked)) != timeline.without(stretches, []):
        reading.note = "It gives way to an event of higher priority."
    ceilings = [each for each in left if each.payload.signal == Signal.CEILING]
    shedding = _over_ceilings(received, reach, ceilings, reading, now) if ceilings else []
    for each in left:
        if each.payload.signal != Signal.CEILING:
            size = _size_of(each.payload, reach.remote)
            if size > 0:
                shedding.append(each)
            elif size == 0:
                reading.normal.append((each.start, each.end))
            else:
                reading.problems.append("It asks for more load, or the mapping has the wrong sign for a cut.")
    for group in timeline.unbroken([each for each in timeline.without(shedding, []) if each.end > now]):
        start, end = timeline.period_of(group)
        if not incoming.repeats or start < now + HORIZON:
            is_open = received.end is None and end >= reaches
            reading.asks.append(Ask(start, NEVER if is_open else end, group))
    return reading


def target_kw(ask: Ask, reach: Reach, programme: Programme, period: Period) -> float:
    """Our event has one target, so it is the most that any of the stretches asks for."""
    remote, sizes_kw = reach.remote, []
    payloads = {each.payload for each in ask.stretches if each.start < period[1]}
    for payload in payloads:
        size = _size_of(payload, remote)
        if payload.signal == Signal.LEVEL:
            full_kw = remote.full_kw or nominated_kw(programme, *period, reach.building_ids)
            if not full_kw:
                raise InputError("Nothing is nominated for that time, and the mapping gives no full shed.")
            size *= full_kw
        sizes_kw.append(size)
    return max(sizes_kw)


def _size_of(payload: Payload, remote: RemoteProgramme) -> float:
    """Return a level's share of the full shed, or else the kW to cut."""
    value = float(payload.value)
    if payload.signal == Signal.LEVEL:
        return _levels_pct(remote)[min(max(math.ceil(value), 0), 3)] / 100
    return -value if remote.cut_is_negative else value


def _levels_pct(remote: RemoteProgramme) -> tuple[int, ...]:
    return 0, remote.level_1_pct, remote.level_2_pct, remote.level_3_pct


def _over_ceilings(
    received: ReceivedEvent, reach: Reach, ceilings: list[Stretch], reading: Reading, now: datetime
) -> list[Stretch]:
    """Return as cuts the hours whose forecast is over the ceiling. One that is ordered stays as forecasts move."""
    hours = [hour for each in ceilings for hour in _hours_of(each, now)]
    if not hours:
        return []
    loads_kw = figures.forecast_kw(list(reach.buildings), [(hour.start, hour.end) for hour in hours])
    ordered = received.parts.filter(is_withdrawn=False, digest=digest_of(received, reach), end__gt=now)
    parts, cuts = list(ordered.select_related("event")), []
    for hour, load_kw in zip(hours, loads_kw.tolist(), strict=True):
        held_kw = (part.event.target_kw for part in parts if part.start < hour.end and hour.start < part.end)
        cut_kw = next(held_kw, round(load_kw - float(hour.payload.value), 1))
        if cut_kw > 0:
            signed_kw = -cut_kw if reach.remote.cut_is_negative else cut_kw
            cuts.append(replace(hour, payload=Payload(Signal.CHANGE, hour.payload.name, signed_kw)))
        elif math.isnan(cut_kw):
            reading.problems.append("Not every building has a forecast, so the cut cannot be worked out.")
    if not cuts and not reading.problems:
        reading.note = reading.note or "The forecast load is within its limit."
    return cuts


def _hours_of(stretch: Stretch, now: datetime) -> Iterator[Stretch]:
    start = max(stretch.start, now.replace(minute=0, second=0, microsecond=0))
    while start < min(stretch.end, now + HORIZON):
        end = min(start.replace(minute=0) + _HOUR, stretch.end)
        yield replace(stretch, start=start, end=end)
        start = end


def _periods(stretches: list[Stretch]) -> list[Period]:
    return [timeline.period_of(group) for group in timeline.unbroken(stretches)]
