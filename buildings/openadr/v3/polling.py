"""Asking the server for its programmes and events, and storing what is new. A job then acts on it."""

import logging
from contextlib import suppress
from datetime import datetime, timedelta
from urllib.parse import quote

from django.db import OperationalError, transaction

from buildings.openadr import connections, contact, receiving
from buildings.openadr.incoming import IncomingEvent
from buildings.openadr.v3 import reading
from buildings.openadr.v3.api import Api, Json, Listing, Refused
from buildings.openadr.v3.timing import Unreadable
from buildings.outbound.failures import CallFailed

logger = logging.getLogger(__name__)

DISCOVER_EVERY = timedelta(minutes=10)
_TARGETS_A_REQUEST = 20  # It keeps the address short.
_LONGEST_TARGET = 128


class Poller:
    def __init__(self, api: Api) -> None:
        self.api, self.connection = api, api.connection
        self._discovered_at: datetime | None = None
        self._looked_for: set[str] = set()
        self._failed_count = 0

    def poll(self, now: datetime) -> None:
        if not self._discovered_at or now - self._discovered_at >= DISCOVER_EVERY:
            self.discover(now)
        listing = self.events()
        programmes = {str(each.get("programID")) for each in listing.by_id.values()}
        if programmes - self._looked_for:  # Its descriptors may say what the event's values mean.
            self.discover(now)
            self._looked_for |= programmes
        failed_count = listing.nameless_count + sum(
            not self._take(each, now) for each in listing.by_id.values()
        )
        if not listing.is_whole:
            raise CallFailed("The server's list of events does not end, so some may be missed.")
        self._look_for_deleted(listing, now)
        contact.heard(self.connection, now)
        if failed_count and failed_count != self._failed_count:
            text = f"{failed_count} of the server's events have no id, or could not be stored."
            contact.log(self.connection, text, now, is_error=True)
        self._failed_count = failed_count

    def discover(self, now: datetime) -> int:
        """Return how many programmes it lists. A server that will not say may still give events."""
        if self.api.is_3_1:
            with suppress(Refused):
                self._discover_granted_targets()
        units, programmes = dict(self.connection.memory.get("units", {})), {}
        try:
            programmes = self._targeted("/programs").by_id
        except Refused as refusal:
            if refusal.status >= 500:  # It is asked again with the next poll.
                self._discovered_at = None
                return 0
        for key, each in programmes.items():
            remote = contact.discover_programme(self.connection, key, str(each.get("programName") or ""))
            with suppress(Unreadable):
                contact.discover_targets(self.connection, reading.targets_of(each))
                units[remote.key] = reading.units_of(each)
        contact.remember(self.connection, units=units)
        self._discovered_at, self._looked_for = now, self._looked_for | programmes.keys()
        return len(programmes)

    def events(self) -> Listing:
        return self._targeted("/events", **{"active": "true"} if self.api.is_3_1 else {})

    def _targeted(self, path: str, **filters: str) -> Listing:
        """3.1 leaves out what has targets, unless the request names one of them."""
        found = self.api.listing(path, **filters)
        known = {self.connection.ven_name, *self.connection.targets.values_list("key", flat=True)}
        keys = sorted(key for key in known if 0 < len(key) <= _LONGEST_TARGET) if self.api.is_3_1 else []
        for first in range(0, len(keys), _TARGETS_A_REQUEST):
            more = self.api.listing(path, targets=keys[first : first + _TARGETS_A_REQUEST], **filters)
            found.by_id |= more.by_id
            found.is_whole &= more.is_whole
            found.nameless_count = max(found.nameless_count, more.nameless_count)
        return found

    def _discover_granted_targets(self) -> None:
        for key, ven in self.api.listing("/vens", venName=self.connection.ven_name).by_id.items():
            with suppress(Unreadable):
                contact.discover_targets(self.connection, reading.targets_of(ven))
                resources = self.api.listing("/resources", venID=key).by_id.values()
                keys = [target for each in resources for target in reading.targets_of(each)]
                contact.discover_targets(self.connection, keys)

    def _take(self, event: Json, now: datetime) -> bool:
        try:
            before = self.connection.received.filter(key=contact.storable(event["id"])).first()
            units = self.connection.memory.get("units", {}).get(str(event.get("programID")), {})
            arrived_at = (before and before.incoming.arrived_at) or now
            incoming = reading.read(
                event, ven_name=self.connection.ven_name, units=units, arrived_at=arrived_at
            )
            if incoming.is_cancelled and before:
                incoming = before.incoming.cancelled()
            self._store(incoming, now)
        except OperationalError:
            raise
        except Exception:
            logger.exception("Could not store an event of connection %s", self.connection.pk)
            return False
        return True

    def _look_for_deleted(self, listing: Listing, now: datetime) -> None:
        """Paging can skip an event, and one that is over may be hidden, so only a 404 counts."""
        listed = set(map(contact.storable, listing.by_id))
        for received in self.connection.received.filter(is_closed=False).exclude(end__lte=now):
            if received.key in listed or received.incoming.is_cancelled:
                continue
            try:
                event = self.api.call("GET", f"/events/{quote(received.key, safe='')}")
            except Refused as refusal:
                if refusal.status in (404, 410):
                    self._store(received.incoming.cancelled(), now)
            else:
                if isinstance(event, dict) and event.get("id") == received.incoming.id:
                    self._take(event, now)

    def _store(self, incoming: IncomingEvent, now: datetime) -> None:
        if receiving.is_news(self.connection, incoming):
            with transaction.atomic():
                receiving.store(self.connection, incoming, now)
                connections.request_following(self.connection, now)
