"""The conversation with a 2.0b server."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from threading import Event

from django.utils import timezone

from buildings.openadr import contact
from buildings.openadr.models import Connection
from buildings.openadr.v2 import distribution, elements, registration, reporting, subscriptions
from buildings.openadr.v2.elements import Element
from buildings.openadr.v2.server import NotRegistered, Refused, Server
from buildings.outbound.failures import CallFailed, fit_to_show

# A poll brings each change only once, so a reply that was lost is made good by asking for the whole list.
LIST_EVERY = timedelta(minutes=5)
_REPORTS_PAUSE = timedelta(minutes=5)
_MOST_POLLS_AT_ONCE = 20


def serve(connection: Connection, stop: Event) -> None:
    client = Client(connection)
    while not stop.is_set():
        client.step(timezone.now())
        stop.wait(client.pause_seconds)


def try_connection(connection: Connection, now: datetime) -> str:
    reply = registration.query(Server(connection))
    profiles = [
        elements.text_of(each) for each in elements.every(reply, "oadrProfiles/oadrProfile/oadrProfileName")
    ]
    if "2.0b" not in profiles:
        raise CallFailed(
            f"The server offers {fit_to_show(', '.join(profiles)) or 'no profile'}, and not 2.0b."
        )
    found = f"The server “{fit_to_show(elements.text(reply, 'vtnID'))}” answers in OpenADR 2.0b"
    signed = ", and its signature holds" if connection.vtn_fingerprint else ""
    registered = "has" if connection.memory.get("is_registered") else "has not yet"
    return f"{found}{signed}. It {registered} accepted a registration."


class Client:
    """All that must outlast it is in the database. After an error, make a new one."""

    def __init__(self, connection: Connection) -> None:
        self.connection, self.server = connection, Server(connection)
        self._listed_at: datetime | None = None
        self._reports_resume_at: datetime | None = None

    @property
    def pause_seconds(self) -> float:
        """The server's own rate, unless that would look like silence."""
        asked = self.connection.memory.get("poll_seconds") or self.connection.poll_seconds
        return max(1, min(asked, self.connection.silent_after_minutes * 60 / 2))

    def step(self, now: datetime) -> None:
        try:
            self._converse(now)
        except NotRegistered:
            registration.lapse(self.server)
            self._listed_at = None
            self._converse(now)

    def _converse(self, now: datetime) -> None:
        registration.ensure(self.server, now)
        self._poll(now)
        if self._listed_at is None or now - self._listed_at >= LIST_EVERY:
            self._list(now)
        distribution.answer(self.server, now)
        contact.heard(self.connection, now)
        if self._reports_resume_at is None or now >= self._reports_resume_at:
            with self._about_reports(now):
                subscriptions.offer(self.server, now)
                reporting.report(self.server, now)

    @contextmanager
    def _about_reports(self, now: datetime) -> Iterator[None]:
        """Trouble with reports must not keep events from coming."""
        try:
            yield
        except NotRegistered:
            raise
        except CallFailed as error:
            contact.log(self.connection, str(error), now, is_error=True)
            self._reports_resume_at = now + _REPORTS_PAUSE

    def _poll(self, now: datetime) -> None:
        """Each poll brings one message, until there is none."""
        for _ in range(_MOST_POLLS_AT_ONCE):
            try:
                message = self.server.ask("OadrPoll", "oadrPoll")
            except Refused as error:  # A poll holds nothing but our id.
                raise NotRegistered(str(error)) from None
            if elements.name_of(message) == "oadrResponse":
                return
            self._handle(message, now)

    def _handle(self, message: Element, now: datetime) -> None:
        match kind := elements.name_of(message):
            case "oadrDistributeEvent":
                if distribution.take(self.server, message, now, is_whole=False):
                    self._listed_at = None
                distribution.answer(self.server, now)  # Some servers repeat it until it is answered.
            case "oadrCreateReport" | "oadrCancelReport" | "oadrRegisterReport" | "oadrUpdateReport":
                with self._about_reports(now):
                    subscriptions.handle(self.server, message, now)
            case "oadrCancelPartyRegistration":
                registration.accept_cancellation(self.server, message)
            case _:
                raise CallFailed(
                    f"The server answered a poll with {fit_to_show(kind)}, which makes no sense."
                )

    def _list(self, now: datetime) -> None:
        message = self.server.ask("EiEvent", "oadrRequestEvent")
        # A bare `oadrResponse` may only mean that the server keeps no list, so it withdraws nothing.
        if elements.name_of(message) == "oadrDistributeEvent":
            distribution.take(self.server, message, now, is_whole=True)
        self._listed_at = now
