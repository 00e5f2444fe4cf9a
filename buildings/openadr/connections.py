"""What an admin does with a connection."""

from datetime import datetime
from importlib import import_module
from threading import Event
from typing import Protocol, cast

from django.db import transaction

from buildings.errors import InputError
from buildings.jobs.queue import enqueue
from buildings.openadr import contact, tls
from buildings.openadr.models import Connection
from buildings.outbound.failures import CallFailed

FOLLOW = "follow_openadr"
_CLIENTS_OWN = ("memory", "lease_holder", "lease_until", "last_contact_at", "last_error", "last_error_at")


class Client(Protocol):
    def serve(self, connection: Connection, stop: Event) -> None: ...

    def try_connection(self, connection: Connection, now: datetime) -> str: ...


def client_of(connection: Connection) -> Client:
    package = "v2" if connection.version == Connection.Version.V2_0B else "v3"
    return cast(Client, import_module(f"buildings.openadr.{package}.client"))


@transaction.atomic
def save(connection: Connection, *, now: datetime) -> None:
    """Add or change it, and restart its client. Raise InputError if its certificates cannot be used."""
    try:
        if connection.is_enabled:
            tls.context_of(connection)
    except CallFailed as error:
        raise InputError(str(error)) from None
    before = Connection.objects.select_for_update(no_key=True).filter(pk=connection.pk).first()
    if before:
        for name in _CLIENTS_OWN:
            setattr(connection, name, getattr(before, name))
        connection.revision = before.revision + 1
        if _identity(before) != _identity(connection):
            connection.memory = {}
    connection.awaited_since = before.awaited_since if before and before.is_enabled else now
    connection.changed_at = now
    connection.save()
    contact.log(connection, "Settings changed." if before else "Added.", now)


def try_connection(connection: Connection, now: datetime) -> str:
    """Return what was found, or raise CallFailed. It calls the server, so hold no transaction."""
    try:
        found = client_of(connection).try_connection(connection, now)
    except CallFailed as error:
        contact.log(connection, f"Test failed. {error}", now, is_error=True)
        raise
    contact.log(connection, f"Test passed. {found}", now)
    return found


def request_following(connection: Connection, now: datetime) -> None:
    """Have a worker bring our events in line with its events and mappings."""
    enqueue(FOLLOW, now=now, arguments={"connection": connection.pk})


def _identity(connection: Connection) -> tuple[str, ...]:
    return connection.version, connection.url, connection.ven_name, connection.ven_id
