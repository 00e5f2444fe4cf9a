"""Keeping one client at work for each connection, among any number of relays."""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta
from threading import Event, Thread, Timer
from uuid import uuid4

from django import db
from django.db.models import Q
from django.utils import timezone

from buildings.jobs.loops import repeat
from buildings.openadr import contact
from buildings.openadr.connections import client_of
from buildings.openadr.models import Connection
from buildings.outbound.failures import CallFailed

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=60)
PAUSE_SECONDS = 1.0
RESTART_SECONDS = 15.0


def run(stop: Event) -> None:
    supervisor = Supervisor()
    repeat(lambda: supervisor.step(timezone.now()), stop, PAUSE_SECONDS)
    supervisor.close()
    db.connection.close()


@dataclass
class _Running:
    revision: int
    stop: Event
    thread: Thread
    lapse: Timer | None = None

    def allow(self, time: timedelta) -> None:
        """It stops by itself if the lease cannot be renewed, as when the database is away."""
        if self.lapse:
            self.lapse.cancel()
        self.lapse = Timer(time.total_seconds(), self.stop.set)
        self.lapse.daemon = True
        self.lapse.start()

    def end(self) -> None:
        self.stop.set()
        if self.lapse:
            self.lapse.cancel()


class Supervisor:
    def __init__(self) -> None:
        self.name = uuid4().hex
        self.clients: dict[int, _Running] = {}

    def step(self, now: datetime) -> None:
        enabled = Connection.objects.filter(is_enabled=True).in_bulk()
        for pk, client in list(self.clients.items()):
            held = enabled.get(pk)
            if not held or (held.revision, held.lease_holder) != (client.revision, self.name):
                client.end()
            if not client.thread.is_alive():  # Only then may another begin.
                self._let_go(pk)
            elif held and self._has_used(held, LEASE / 4, now) and self._lease(pk, now):
                client.allow(LEASE * 0.75)
        for pk, connection in enabled.items():
            is_free = connection.lease_holder == self.name or self._has_used(connection, LEASE, now)
            if pk not in self.clients and is_free and self._lease(pk, now):
                self._start(connection)

    def close(self) -> None:
        """Hand over at once those that stop in time. The others' leases run out."""
        for client in self.clients.values():
            client.end()
        for pk, client in list(self.clients.items()):
            client.thread.join(0.5)
            if not client.thread.is_alive():
                self._let_go(pk)

    @staticmethod
    def _has_used(connection: Connection, time: timedelta, now: datetime) -> bool:
        return connection.lease_until is None or connection.lease_until - LEASE + time <= now

    def _lease(self, pk: int, now: datetime) -> bool:
        free = Q(lease_holder=self.name) | Q(lease_until=None) | Q(lease_until__lte=now)
        return bool(
            Connection.objects.filter(free, pk=pk).update(lease_holder=self.name, lease_until=now + LEASE)
        )

    def _let_go(self, pk: int) -> None:
        self.clients.pop(pk).end()
        Connection.objects.filter(pk=pk, lease_holder=self.name).update(lease_holder="", lease_until=None)

    def _start(self, connection: Connection) -> None:
        stop = Event()
        thread = Thread(target=repeat, args=[lambda: _serve(connection, stop), stop, RESTART_SECONDS])
        thread.daemon = True
        self.clients[connection.pk] = _Running(connection.revision, stop, thread)
        self.clients[connection.pk].allow(LEASE * 0.75)
        thread.start()


def _serve(connection: Connection, stop: Event) -> None:
    try:
        connection.refresh_from_db(fields=["memory"])
        client_of(connection).serve(connection, stop)
    except Connection.DoesNotExist:
        stop.set()
    except CallFailed as error:
        contact.failed(connection, str(error), timezone.now())
    except Exception as error:
        logger.exception("The OpenADR client of connection %s failed", connection.pk)
        db.connection.close()
        contact.failed(
            connection, f"The client failed ({type(error).__name__}). See the log.", timezone.now()
        )
