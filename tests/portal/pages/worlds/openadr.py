from buildings.openadr import connections, receiving
from buildings.openadr.incoming import IncomingEvent, Interval, Payload, Signal
from buildings.openadr.models import Connection
from buildings.outbound.secrets import Secret
from tests.factories import DAY, HOUR

UNREADABLE = Secret("saved under another key")


def furnish(world, now):
    """The connection's key cannot be read, so testing it calls nobody."""
    connection = Connection(name="County Grid", url="http://127.0.0.1/openadr", ven_name="flexdesk")
    connections.save(connection, now=now)
    Connection.objects.update(private_key=UNREADABLE)
    shed = Interval(now + DAY, now + DAY + HOUR, (Payload(Signal.LEVEL, "SIMPLE", 1),))
    receiving.store(connection, IncomingEvent("e1", "summer", (shed,), targets=("north",)), now)
    received = connection.received.get()
    connection.reports.create(received=received, key="e1 usage", kind="USAGE", due_at=now + 2 * DAY)
    return {
        "admin-connection": connection.pk,
        "admin-remote-programme": connection.programmes.create(key="winter").pk,
        "admin-remote-target": connection.targets.get().pk,
        "admin-received": received.pk,
    }
