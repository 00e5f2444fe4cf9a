"""Taking in what a server says of its events. None of it may be called inside `guarded`."""

from datetime import datetime

from django.db import transaction

from buildings.openadr import contact, timeline
from buildings.openadr.following import lock
from buildings.openadr.incoming import IncomingEvent
from buildings.openadr.models import Connection, ReceivedEvent
from buildings.outbound.failures import fit_to_show


def is_news(connection: Connection, incoming: IncomingEvent) -> bool:
    return not connection.received.filter(key=contact.storable(incoming.id), digest=incoming.digest).exists()


def store(connection: Connection, incoming: IncomingEvent, now: datetime) -> bool:
    """Return whether it is news, which `follow` must then act on."""
    if not is_news(connection, incoming):
        return False
    key, digest = contact.storable(incoming.id), incoming.digest
    with transaction.atomic():
        lock(connection)
        received = connection.received.filter(key=key).first() or ReceivedEvent(
            connection=connection, key=key, first_seen_at=now
        )
        news = "Cancelled" if incoming.is_cancelled else "Changed" if received.pk else "Received"
        received.remote_programme = contact.discover_programme(connection, incoming.programme)
        contact.discover_targets(connection, incoming.targets)
        received.name, received.content = fit_to_show(incoming.name), incoming.to_json()
        received.digest, received.changed_at, received.is_closed = digest, now, False
        received.offsets_seconds = timeline.draw_offsets(incoming, received.offsets_seconds)
        if not (received.pk and (incoming.is_cancelled or incoming.fault)):
            received.start, received.end = timeline.span_of(incoming, received.offsets_seconds)
        received.save()
        contact.log(connection, f"{news}: “{received}”.", now)
    return True
