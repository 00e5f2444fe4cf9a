"""Offering reports, and keeping what the server has asked for."""

import math
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

from buildings.openadr import contact
from buildings.openadr.models import Connection
from buildings.openadr.v2 import elements, offers
from buildings.openadr.v2.elements import Element, Unreadable
from buildings.openadr.v2.server import Refused, Server, response_to
from buildings.outbound.failures import fit_to_show
from forecasting.series.grid import to_minute

MOST_PERIODS = 6000
_MOST_SUBSCRIPTIONS = 200
_USUAL_STEP_MINUTES = 15
_READINGS_DELAY_MINUTES = 15
_MINUTE = timedelta(minutes=1)
_NOT_SUPPORTED = 461


@dataclass
class Subscription:
    """One request of the server's. Its times are minutes since 1970."""

    id: str
    report: str
    step: int
    every: int  # 0: only once.
    end: int | None
    due: int
    cursors: dict[str, int]  # For each point, the start of the first period that is still to be reported.
    is_last: bool = False


def of(connection: Connection) -> dict[str, Subscription]:
    return {each["id"]: Subscription(**each) for each in connection.memory.get("subscriptions", [])}


def keep(connection: Connection, subscriptions: dict[str, Subscription]) -> None:
    contact.remember(connection, subscriptions=[asdict(each) for each in subscriptions.values()])


def offer(server: Server, now: datetime) -> None:
    """After each registration, and whenever a mapping changes what there is to report on."""
    connection, points = server.connection, offers.points_of(server.connection)
    if connection.memory.get("offered") == list(points):
        return
    try:
        reply = server.ask("EiReport", "oadrRegisterReport", reports=offers.described(points, now))
    except Refused as error:
        contact.log(connection, str(error), now, is_error=True)
    else:
        if elements.every(reply, "oadrReportRequest"):
            accept(server, reply, now, is_all=True)
    contact.remember(connection, offered=list(points))


def accept(server: Server, message: Element, now: datetime, *, is_all: bool = False) -> None:
    """With `is_all`, these take the place of all earlier requests, so that nothing is reported twice."""
    connection, code, words = server.connection, 200, "OK"
    kept, points = {} if is_all else of(connection), offers.points_of(connection)
    for request in elements.every(message, "oadrReportRequest"):
        request_id = contact.storable(elements.text(request, "reportRequestID"))
        if elements.text(request, "reportSpecifier/reportSpecifierID") == "METADATA":
            contact.remember(connection, offered=None)
        elif request_id not in kept:
            try:
                if len(kept) >= _MOST_SUBSCRIPTIONS:
                    raise Unreadable("Too many are open already.")
                kept[request_id] = _read(request_id, elements.one(request, "reportSpecifier"), points, now)
            except Unreadable as error:
                code, words = _NOT_SUPPORTED, str(error)
                contact.log(connection, f"A request for a report was refused. {error}", now, is_error=True)
            else:
                contact.log(connection, f"The server asks for {_summary(kept[request_id])}.", now)
    keep(connection, kept)
    _confirm(server, "oadrCreatedReport", message, code, words)


def cancel(server: Server, message: Element, now: datetime) -> None:
    kept = of(server.connection)
    for each in elements.every(message, "reportRequestID"):
        if subscription := kept.get(contact.storable(elements.text_of(each))):
            contact.log(server.connection, f"The server no longer wants {_summary(subscription)}.", now)
            if elements.text(message, "reportToFollow") in ("true", "1"):
                subscription.is_last, subscription.due = True, to_minute(now)
            else:
                del kept[subscription.id]
    keep(server.connection, kept)
    _confirm(server, "oadrCanceledReport", message)


def handle(server: Server, message: Element, now: datetime) -> None:
    """A server may offer reports of its own. None is asked for."""
    match elements.name_of(message):
        case "oadrCreateReport":
            accept(server, message, now)
        case "oadrCancelReport":
            cancel(server, message, now)
        case "oadrRegisterReport":
            _confirm(server, "oadrRegisteredReport", message)
        case "oadrUpdateReport":
            _confirm(server, "oadrUpdatedReport", message)


def _confirm(server: Server, kind: str, message: Element, *result: Any) -> None:
    request_id = elements.text(message, "requestID") or elements.text(message, "eiResponse/requestID")
    pending = [{"report_request_id": each} for each in of(server.connection)]
    server.send("EiReport", kind, response=response_to(request_id, *result), pending_reports=pending)


def _read(
    request_id: str, specifier: Element, points: dict[str, offers.Point], now: datetime
) -> Subscription:
    report = elements.text(specifier, "reportSpecifierID")
    wanted = [elements.text_of(each) for each in elements.every(specifier, "specifierPayload/rID")]
    if unknown := [report] * (report not in offers.REPORTS) + [each for each in wanted if each not in points]:
        raise Unreadable(f"“{fit_to_show(unknown[0])}” was not offered.")
    step = math.ceil(elements.duration(specifier, "granularity") / _MINUTE) or _USUAL_STEP_MINUTES
    every = math.ceil(elements.duration(specifier, "reportBackDuration") / _MINUTE)
    given = elements.moment(specifier, "reportInterval/properties/dtstart")
    length = elements.duration(specifier, "reportInterval/properties/duration") // _MINUTE
    minute = to_minute(now)
    start = to_minute(given) if given else minute // step * step - (0 if every else step)
    end = start + length if length else None
    if every:
        due = start + max(every, step)
    else:
        end = end or max(minute, start + step)
        is_metered = any(points[each].quantity != offers.Quantity.AVAILABLE for each in wanted)
        due = end + _READINGS_DELAY_MINUTES if is_metered and end > minute else minute
    span = max(every, step) if every else max((end or start) - start, step)
    if span > min(MOST_PERIODS * step, offers.HISTORY // _MINUTE):
        raise Unreadable(
            f"A report holds at most {offers.HISTORY.days} days, and {MOST_PERIODS:,} intervals."
        )
    return Subscription(request_id, report, step, every, end, due, dict.fromkeys(wanted, start))


def _summary(subscription: Subscription) -> str:
    quantities = dict.fromkeys(point.rpartition("-")[2] for point in subscription.cursors)
    rate = f"every {subscription.every} min" if subscription.every else "once"
    return f"{subscription.report} ({', '.join(quantities)}), {rate}"
