"""An `oadrEvent`, in the terms that hold for every version."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from buildings.openadr.incoming import IncomingEvent, Interval, Payload, Signal
from buildings.openadr.v2.elements import (
    Element,
    Unreadable,
    children,
    duration,
    every,
    indented,
    moment,
    name_of,
    number,
    one,
    text,
    text_of,
)
from buildings.outbound.failures import fit_to_show

_SCALES = {
    "p": -12,
    "n": -9,
    "micro": -6,
    "m": -3,
    "c": -2,
    "d": -1,
    "none": 0,
    "k": 3,
    "M": 6,
    "G": 9,
    "T": 12,
}
_PRICES = ("ELECTRICITY_PRICE", "ENERGY_PRICE")
_DISPATCHES = {"setpoint": Signal.CEILING, "delta": Signal.CHANGE}
_LONGEST_TOLERANCE = timedelta(days=1)
_FAR_YEAR = 3000


def read_event(event: Element, ven_id: str) -> IncomingEvent:
    """One that cannot be read comes back with a `fault`, so that it holds up no other."""
    descriptor = "eiEvent/eventDescriptor"
    incoming = IncomingEvent(
        id=text(event, f"{descriptor}/eventID"),
        programme=text(event, f"{descriptor}/eiMarketContext/marketContext"),
        name=text(event, f"{descriptor}/vtnComment"),
        targets=_targets(event, ven_id),
        is_test=text(event, f"{descriptor}/testEvent") not in ("", "false"),  # Any other word means yes.
        is_cancelled=text(event, f"{descriptor}/eventStatus") == "cancelled",
        original=indented(event),
    )
    try:
        return _with_signals(incoming, one(event, "eiEvent"))
    except Unreadable as error:
        return incoming if incoming.is_cancelled else replace(incoming, fault=str(error))


def _with_signals(incoming: IncomingEvent, event: Element) -> IncomingEvent:
    period = one(event, "eiActivePeriod/properties")
    if not (start := moment(period, "dtstart")):
        raise Unreadable("The server's event has no start.")
    signals = every(event, "eiEventSignals/eiEventSignal")
    # Where they overlap the later counts, and a figure in kW says more than a level.
    signals.sort(key=lambda signal: _meaning(signal)[0] != Signal.LEVEL)
    merged: dict[tuple[datetime, datetime | None], Interval] = {}
    for signal in signals:
        for interval in _intervals(signal, start, duration(period, "duration")):
            same = merged.get(times := (interval.start, interval.end))
            merged[times] = replace(same, payloads=same.payloads + interval.payloads) if same else interval
    if all(_meaning(signal)[0] == Signal.OTHER for signal in signals):
        names = fit_to_show(", ".join(map(_label, signals))) or "none"
        raise Unreadable(
            f"Its signals ({names}) are not a simple level, a dispatch in watts or a price per kWh."
        )
    if not merged:
        raise Unreadable("Its signals have no intervals.")
    tolerance = min(duration(period, "tolerance/tolerate/startafter"), _LONGEST_TOLERANCE)
    descriptor = one(event, "eventDescriptor")
    priority = int(number(descriptor, "priority")) if text(descriptor, "priority") else 0
    return replace(
        incoming,
        intervals=tuple(merged.values()),
        priority=priority or None,  # Here 0 means that it has none.
        random_seconds=(0, int(tolerance.total_seconds())) if tolerance else None,
        issued_at=moment(descriptor, "createdDateTime"),
    )


def _intervals(signal: Element, start: datetime, whole: timedelta) -> Iterator[Interval]:
    """An event of no length has no end, and then nor has its last interval."""
    kind, factor, unit = _meaning(signal)
    intervals, left = every(signal, "intervals/interval"), whole
    for index, interval in enumerate(intervals):
        start, length = moment(interval, "dtstart") or start, duration(interval, "duration")
        is_last = index == len(intervals) - 1
        if whole:
            length = min(length or (left if is_last else length), left)
            left -= length
        payload = Payload(kind, text(signal, "signalName"), number(interval, "signalPayload") * factor, unit)
        if (is_last and not whole) or (start + length).year >= _FAR_YEAR:
            yield Interval(start, None, (payload,), index)
            return
        if length:
            yield Interval(start, start + length, (payload,), index)
        start += length


def _meaning(signal: Element) -> tuple[Signal, float, str]:
    """Return its kind, the factor that brings its values to kW or to a price per kWh, and that unit."""
    name, kind = text(signal, "signalName").upper(), text(signal, "signalType")
    measure = next((child for child in children(signal) if every(child, "itemUnits")), None)
    quantity, unit, exponent = "", "", 0
    if measure is not None:
        quantity, unit = name_of(measure), text(measure, "itemUnits")
        if (scale := text(measure, "siScaleCode") or "none") not in _SCALES:
            return Signal.OTHER, 1, unit
        exponent = _SCALES[scale]
    if name == "SIMPLE":
        return Signal.LEVEL, 1, ""
    if name in _PRICES and kind == "price" and quantity in ("", "currencyPerKWh"):
        return Signal.PRICE, 10.0**exponent, unit
    if name == "LOAD_DISPATCH" and kind in _DISPATCHES and quantity == "powerReal":
        return _DISPATCHES[kind], 10.0 ** (exponent - 3), "kW"
    return Signal.OTHER, 10.0**exponent, unit


def _label(signal: Element) -> str:
    return f"{text(signal, 'signalName')} {text(signal, 'signalType')}"


def _targets(event: Element, ven_id: str) -> tuple[str, ...]:
    """Other clients' ids are kept only if nothing else is named, so that the event is not taken for ours."""
    named = {
        (name_of(each), text_of(each))
        for target in every(event, "eiEvent/eiTarget")
        for each in children(target)
    }
    finer = {(kind, value) for kind, value in named if kind != "venID"}
    kept = finer if finer or ("venID", ven_id) in named else named
    return tuple(sorted(f"{kind}:{value}" for kind, value in kept))
