"""Becoming known to the server. A registration is remembered, so that a restart needs no new one."""

from contextlib import suppress
from datetime import datetime
from typing import NoReturn

from buildings.openadr import contact
from buildings.openadr.v2 import elements
from buildings.openadr.v2.elements import Element, Unreadable
from buildings.openadr.v2.server import NotRegistered, Refused, Server, response_to
from buildings.outbound.failures import CallFailed, fit_to_show

_SERVICE = "EiRegisterParty"
_CANCELLED = "The server has cancelled the registration. To register again, save the settings."


def query(server: Server) -> Element:
    """Ask what the server offers. That changes nothing there."""
    return _checked(server.ask(_SERVICE, "oadrQueryRegistration"))


def ensure(server: Server, now: datetime) -> None:
    connection, memory = server.connection, server.connection.memory
    if memory.get("cancelled_revision") == connection.revision:
        raise CallFailed(_CANCELLED)
    if memory.get("is_registered"):
        return
    try:
        reply = _create(server, memory.get("registration_id"))
    except (Refused, NotRegistered):
        if not memory.get("registration_id"):
            raise
        contact.remember(connection, registration_id=None, ven_id=None)  # It has forgotten them.
        reply = _create(server, None)
    contact.remember(
        connection,
        is_registered=True,
        registration_id=elements.text(reply, "registrationID"),
        ven_id=elements.text(reply, "venID") or server.ven_id,
        poll_seconds=elements.duration(reply, "oadrRequestedOadrPollFreq").total_seconds(),
        offered=None,
        subscriptions=[],  # They end with the registration that they were made under.
    )
    contact.log(connection, f"Registered as “{fit_to_show(server.ven_id)}”.", now)


def lapse(server: Server) -> None:
    """The server has asked for a new registration."""
    contact.remember(server.connection, is_registered=False)
    with suppress(CallFailed):  # It need not know us well enough to take the acknowledgement.
        server.send(_SERVICE, "oadrResponse", response=response_to(""))


def accept_cancellation(server: Server, message: Element) -> NoReturn:
    """Registering again at once would overrule the utility, so that waits for an admin."""
    connection = server.connection
    with suppress(CallFailed):
        server.send(
            _SERVICE,
            "oadrCanceledPartyRegistration",
            response=response_to(elements.text(message, "requestID")),
            registration_id=connection.memory["registration_id"],
        )
    contact.remember(
        connection, is_registered=False, registration_id=None, cancelled_revision=connection.revision
    )
    raise CallFailed(_CANCELLED)


def _create(server: Server, registration_id: str | None) -> Element:
    reply = server.ask(
        _SERVICE,
        "oadrCreatePartyRegistration",
        registration_id=registration_id,
        ven_name=server.connection.ven_name,
        profile_name="2.0b",
        transport_name="simpleHttp",
        transport_address="",
        report_only=False,
        xml_signature=server.connection.signs_messages,
        http_pull_model=True,
    )
    if not elements.text(_checked(reply), "registrationID"):
        raise Refused("The server refused the registration. Check the VEN name, id and certificate.")
    return reply


def _checked(reply: Element) -> Element:
    if elements.name_of(reply) != "oadrCreatedPartyRegistration":
        raise Unreadable("The server's reply is not about registration. Check the address.")
    return reply
