"""Taking the server's list of events, and answering each."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import TypedDict

from buildings.openadr import contact, receiving, timeline
from buildings.openadr.following import follow
from buildings.openadr.incoming import IncomingEvent
from buildings.openadr.models import Connection, ReceivedEvent
from buildings.openadr.v2 import elements
from buildings.openadr.v2.elements import Element
from buildings.openadr.v2.events import read_event
from buildings.openadr.v2.server import Refused, Server, response_to
from buildings.outbound.failures import fit_to_show

_CLOCK_SLACK = timedelta(minutes=1)


class _Listed(TypedDict):
    """What an answer must quote. A new number may come with no change that matters to us."""

    id: str
    number: int
    request_id: str
    wants_answer: bool


def take(server: Server, message: Element, now: datetime, *, is_whole: bool) -> bool:
    """Return whether an open event is missing from it. Only the whole list withdraws one."""
    connection = server.connection
    before: dict[str, _Listed] = connection.memory.get("listed", {})
    listed: dict[str, _Listed] = {}
    for event in elements.every(message, "oadrEvent"):
        incoming = read_event(event, server.ven_id)
        key, entry = contact.storable(incoming.id), _entry(event, incoming, message)
        if not key:
            _log_once(connection, "An event without an id was passed over.", now)
        elif key in before and entry["number"] < before[key]["number"]:
            _log_once(connection, f"An older version of “{key}” was passed over.", now)
            listed[key] = before[key]
        else:
            receiving.store(
                connection, _ended(connection, incoming, now) if _is_over(event) else incoming, now
            )
            listed[key] = entry
    missing = [each for each in connection.received.filter(is_closed=False) if each.key not in listed]
    if is_whole:
        for received in missing:
            _withdraw(received, now)
    else:
        listed |= {each.key: before[each.key] for each in missing if each.key in before}
    contact.remember(connection, listed=listed)
    follow(connection, now)  # Once all are stored, since one may take the place of another.
    return bool(missing) and not is_whole


def answer(server: Server, now: datetime) -> None:
    """Opt in or out of each new version, and again whenever our answer changes."""
    connection = server.connection
    waiting = {
        key: entry for key, entry in connection.memory.get("listed", {}).items() if entry["wants_answer"]
    }
    decided = connection.received.filter(key__in=waiting).exclude(outcome=ReceivedEvent.Outcome.WAITING)
    for received in decided.defer("content"):
        entry, opt = waiting[received.key], "optIn" if received.opts_in else "optOut"
        if received.answer_sent == (note := f"{opt} {entry['number']}"):
            continue
        response = response_to(entry["request_id"])
        about = {"event_id": entry["id"], "modification_number": entry["number"], "opt_type": opt}
        try:
            # Not `oadrCreateOpt`, whose service is one that a server may lack, as `openleadr`'s does.
            server.send("EiEvent", "oadrCreatedEvent", response=response, event_responses=[response | about])
        except Refused as error:
            contact.log(connection, f"The answer to “{received}” did not count. {error}", now, is_error=True)
        else:
            contact.log(connection, f"{_said(received)} “{received}”.", now)
        connection.received.filter(pk=received.pk).update(answer_sent=note)


def _entry(event: Element, incoming: IncomingEvent, message: Element) -> _Listed:
    number = elements.text(event, "eiEvent/eventDescriptor/modificationNumber")
    return {
        "id": incoming.id,
        "number": int(number[:10]) if number.isdecimal() else 0,
        "request_id": elements.text(message, "requestID"),
        "wants_answer": elements.text(event, "oadrResponseRequired") != "never" and not _is_over(event),
    }


def _is_over(event: Element) -> bool:
    return elements.text(event, "eiEvent/eventDescriptor/eventStatus") == "completed"


def _ended(connection: Connection, incoming: IncomingEvent, now: datetime) -> IncomingEvent:
    """A server may end an event by its status alone. The end is then when that was first heard."""
    known = connection.received.filter(key=contact.storable(incoming.id)).first()
    if known and (until := known.incoming.until):
        return replace(incoming, until=until)
    start, end = timeline.span_of(incoming, {})
    if start is None or (end and end <= now + _CLOCK_SLACK):
        return incoming
    return replace(incoming, until=now if known else start)


def _withdraw(received: ReceivedEvent, now: datetime) -> None:
    """A server drops an event at its own end, which a random start may have put before ours."""
    _, end = timeline.span_of(received.incoming, {})
    if end is None or end > now + _CLOCK_SLACK:
        receiving.store(received.connection, received.incoming.cancelled(), now)


def _said(received: ReceivedEvent) -> str:
    if received.outcome == ReceivedEvent.Outcome.CANCELLED:
        return "Confirmed the cancellation of"
    return "Opted in to" if received.opts_in else "Opted out of"


def _log_once(connection: Connection, words: str, now: datetime) -> None:
    if not connection.log.filter(text=(words := fit_to_show(words))).exists():
        contact.log(connection, words, now, is_error=True)
