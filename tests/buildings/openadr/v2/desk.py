"""A 2.0b client, on a clock that the test moves and the server shares."""

from django.utils import timezone

from buildings.openadr import connections
from buildings.openadr.following import follow
from buildings.openadr.models import Connection
from buildings.openadr.v2.client import Client
from buildings.portfolio.models import Programme
from tests.buildings.openadr.v2.server import MARKET


def connect(vtn, **fields):
    connection = Connection(**{"name": "Grid", "version": "2.0b", "url": vtn.url, "ven_name": "us"} | fields)
    connections.save(connection, now=timezone.now())
    return connection


class Desk:
    def __init__(self, connection, clock):
        self.connection, self.clock = connection, clock
        self.restart()

    def restart(self):
        self.connection = Connection.objects.get(pk=self.connection.pk)
        self.client = Client(self.connection)

    def map(self, **fields):
        given = {"programme": Programme.default(), "full_kw": 80} | fields
        self.connection.programmes.update_or_create(key=MARKET, defaults=given)
        follow(self.connection, timezone.now())

    def poll(self, now=None):
        if now:
            self.clock.move_to(now)
        self.client.step(timezone.now())

    def received(self, key="e1"):
        return self.connection.received.get(key=key)

    @property
    def log(self):
        return "\n".join(self.connection.log.values_list("text", flat=True))
