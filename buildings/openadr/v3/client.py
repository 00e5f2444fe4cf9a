"""The version 3 client, as `running` and `connections` use it."""

from collections.abc import Callable
from datetime import datetime, timedelta
from threading import Event

from django.utils import timezone

from buildings.openadr import contact
from buildings.openadr.models import Connection
from buildings.openadr.v3 import reporting
from buildings.openadr.v3.api import Api, Refused
from buildings.openadr.v3.polling import Poller
from buildings.outbound.failures import CallFailed

_LONGEST_PAUSE = timedelta(minutes=15)  # Whatever the server asks for.
_LEAST_TIME_FOR_REPORTS = timedelta(seconds=10)


class Session:
    def __init__(self, connection: Connection, clock: Callable[[], datetime]) -> None:
        self.connection, self.clock = connection, clock
        self.poller = Poller(Api(connection, clock))

    def step(self, stop: Event) -> timedelta:
        """Poll once and send what is due. Return how long to wait."""
        began, pause = self.clock(), timedelta(seconds=self.connection.poll_seconds)
        try:
            self.poller.poll(began)
        except CallFailed as error:
            contact.failed(self.connection, str(error), self.clock())
            return max(pause, min(error.retry_after, _LONGEST_PAUSE)) if isinstance(error, Refused) else pause
        until = self.clock() + max(pause, _LEAST_TIME_FOR_REPORTS)  # Reports must not hold up events.
        reporting.send_due(self.poller.api, self.clock, lambda: not stop.is_set() and self.clock() < until)
        return max(began + pause - self.clock(), timedelta())


def serve(connection: Connection, stop: Event) -> None:
    session = Session(connection, timezone.now)
    while not stop.is_set():
        stop.wait(session.step(stop).total_seconds())


def try_connection(connection: Connection, now: datetime) -> str:
    poller = Poller(Api(connection, lambda: now))
    programmes, events = poller.discover(now), len(poller.events().by_id)
    return f"The server lists {_counted(programmes, 'programme')} and {_counted(events, 'event')}."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
