"""A client and the workers, on a clock that the test moves."""

from datetime import timedelta
from threading import Event

from buildings.openadr import connections
from buildings.openadr.models import Connection
from buildings.openadr.v3.client import Session
from buildings.outbound.secrets import Secret
from buildings.portfolio.models import Programme
from tests.buildings.events.portfolio import START
from tests.buildings.openadr.v3.server import SECRET
from tests.factories import NOW, run_jobs

MINUTE = timedelta(minutes=1)


def connect(url, version="3.1", name="Utility", now=NOW, **fields):
    given = {"client_id": "us", "client_secret": Secret.of(SECRET), "ven_name": "aggregator-1"} | fields
    connection = Connection(name=name, version=version, url=url, **given)
    connections.save(connection, now=now)
    return connection


def shed(*levels, start=START, duration="PT1H", kind="SIMPLE", **fields):
    """An event with an interval for each level. A list is several values in one interval."""
    return {
        "intervalPeriod": {
            "start": start if isinstance(start, str) else start.isoformat(),
            "duration": duration,
        },
        "intervals": [
            {"id": number, "payloads": [{"type": kind, "values": each if isinstance(each, list) else [each]}]}
            for number, each in enumerate(levels)
        ],
    } | fields


class Desk:
    def __init__(self, server, **fields):
        self.server, self.now = server, NOW
        self.connection = connect(server.url, "3.1" if server.is_3_1 else "3.0", **fields)
        self.restart()

    def restart(self):
        self.session = Session(Connection.objects.get(pk=self.connection.pk), lambda: self.now)

    def map(self, **fields):
        given = {"programme": Programme.default(), "full_kw": 80} | fields
        self.connection.programmes.update_or_create(key="p1", defaults=given)

    def poll(self, now=None):
        self.now = now or self.now
        pause = self.session.step(Event())
        run_jobs(self.now)
        self.connection.refresh_from_db()
        return pause

    def received(self, key="e1"):
        return self.connection.received.get(key=key)
