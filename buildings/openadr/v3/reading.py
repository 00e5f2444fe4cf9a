"""Reading a version 3 event."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from buildings.openadr.contact import storable
from buildings.openadr.incoming import IncomingEvent, Interval, Payload, Signal
from buildings.openadr.timeline import whole_minute
from buildings.openadr.v3 import timing
from buildings.openadr.v3.api import Json
from buildings.openadr.v3.timing import Unreadable, objects_in

Units = dict[str, list[str]]  # By type of payload: its units and its currency.

MOST_INTERVALS = 10_000
_SIGNALS = {
    "SIMPLE": Signal.LEVEL,
    "PRICE": Signal.PRICE,
    "DISPATCH_SETPOINT": Signal.CEILING,
    "IMPORT_CAPACITY_LIMIT": Signal.CEILING,
    "DISPATCH_SETPOINT_RELATIVE": Signal.CHANGE,
}
_STAMPS = ("createdDateTime", "modificationDateTime")


def read(event: Json, *, ven_name: str, units: Units, arrived_at: datetime) -> IncomingEvent:
    """`units` are its programme's. What cannot be read comes back with a `fault`."""
    content = json.dumps({name: event[name] for name in event.keys() - set(_STAMPS)}, sort_keys=True)
    priority = event.get("priority")
    found = IncomingEvent(
        event["id"],
        str(event.get("programID") or "none"),
        name=str(event.get("eventName") or ""),
        priority=priority if type(priority) is int else None,
        fingerprint=hashlib.sha256(content.encode()).hexdigest(),
        original=event,
    )
    with suppress(Unreadable):
        found = replace(found, issued_at=timing.moment(event.get(_STAMPS[1]) or event.get(_STAMPS[0])))
    try:
        found = replace(found, targets=_less_own(targets_of(event), ven_name))
        if timing.is_cancelled(event):
            return replace(found, is_cancelled=True)
        if timing.starts_on_arrival(event):
            found = replace(found, arrived_at=whole_minute(arrived_at))
        return _timed(found, event, units | units_of(event))
    except Unreadable as error:
        return replace(found, fault=str(error))


def targets_of(holder: Json) -> list[str]:
    """3.0 gives each a type, which goes before it as in `GROUP:north`."""
    targets, keys = holder.get("targets") or [], []
    for each in targets if isinstance(targets, list) else [None]:
        if isinstance(each, str):
            keys.append(each)
        elif isinstance(each, dict) and isinstance(each.get("values"), list):
            keys += [f"{each.get('type')}:{value}" for value in each["values"]]
        else:
            raise Unreadable("Its targets are not a list of targets.")
    return keys


def units_of(holder: Json) -> Units:
    return {
        kind: [storable(str(each.get(name) or "")).upper() for name in ("units", "currency")]
        for each in objects_in(holder, "payloadDescriptors")
        if (kind := str(each.get("payloadType"))) in _SIGNALS
        and each.get("objectType") != "REPORT_PAYLOAD_DESCRIPTOR"
    }


def _less_own(keys: list[str], ven_name: str) -> tuple[str, ...]:
    if f"VEN_NAME:{ven_name}" in keys:
        keys = [key for key in keys if not key.startswith("VEN_NAME:")]
    return () if set(keys) == {ven_name} else tuple(sorted(set(keys)))


def _timed(found: IncomingEvent, event: Json, units: Units) -> IncomingEvent:
    whole, intervals = timing.intervals_of(event, found.arrived_at), list[Interval]()
    for interval, source in zip(whole, objects_in(event, "intervals"), strict=True):
        intervals += _filled(interval, objects_in(source, "payloads"), units)
        if len(intervals) > MOST_INTERVALS:
            raise Unreadable(f"It has more than {MOST_INTERVALS:,} intervals.")
    repeats, until = timing.extent_of(event, whole)
    shift = timing.random_seconds(timing.period_of(event))
    return replace(found, intervals=tuple(intervals), repeats=repeats, until=until, random_seconds=shift)


def _filled(interval: Interval, payloads: list[Json], units: Units) -> list[Interval]:
    """Return it with the payloads that last all through it, and then any sub-intervals."""
    lasting, pieces = [], list[Interval]()
    for each in payloads:
        name, values = str(each.get("type")), each.get("values") or []
        if name not in _SIGNALS:
            text = ", ".join(map(str, values)) if isinstance(values, list) else str(values)
            lasting.append(Payload(Signal.OTHER, name, text))
        elif not isinstance(values, list) or len(values) > MOST_INTERVALS:
            raise Unreadable(f"The values of {name} are not a list of at most {MOST_INTERVALS:,}.")
        elif len(values) == 1:
            lasting.append(_payload(name, values[0], interval, units))
        elif values:
            for piece, value in zip(_split(interval, len(values)), values, strict=True):
                pieces.append(replace(piece, payloads=(_payload(name, value, piece, units),)))
    return [replace(interval, payloads=tuple(lasting)), *pieces] if lasting or not pieces else pieces


def _split(interval: Interval, count: int) -> Iterator[Interval]:
    if interval.end is None:
        raise Unreadable("An interval with no end has several values.")
    start, length = interval.start, interval.end - interval.start
    for number in range(count):
        yield replace(
            interval, start=start + length * number / count, end=start + length * (number + 1) / count
        )


def _payload(name: str, value: Any, interval: Interval, units: Units) -> Payload:
    signal, (unit, currency) = _SIGNALS[name], units.get(name, ["", ""])
    if type(value) not in (int, float) or not abs(value) < 1e12:
        raise Unreadable(f"{value!r:.40} is not a number that {name} can have.")
    if signal == Signal.LEVEL:
        if value not in range(4):
            raise Unreadable(f"{value} is not a level from 0 to 3.")
        return Payload(signal, name, float(value))
    if signal == Signal.PRICE and unit in ("", "KWH", "MWH"):
        return Payload(signal, name, value / (1000 if unit == "MWH" else 1), currency)
    if signal != Signal.PRICE and unit in ("", "KW"):
        return Payload(signal, name, float(value), "kW")
    if signal != Signal.PRICE and unit == "KWH" and interval.end and interval.end > interval.start:
        return Payload(signal, name, value / ((interval.end - interval.start) / timedelta(hours=1)), "kW")
    raise Unreadable(
        f"{name} in {unit} cannot be turned into {'a price per kWh' if name == 'PRICE' else 'kW'}."
    )
