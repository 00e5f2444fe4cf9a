import pytest

from tests.buildings.events.portfolio import make_offices
from tests.buildings.openadr.v3.desk import Desk
from tests.buildings.openadr.v3.server import Server

_FOLDERS = {"3.0": "3.0.1", "3.1": "3.1.0"}


@pytest.fixture
def start_server(shared):
    """Any request that breaks the published file fails the test."""
    servers = []

    def start(version="3.1", **options):
        folder = shared / "reference/openadr3" / _FOLDERS[version]
        if not folder.is_dir():
            pytest.skip(f"No OpenAPI file at {folder}.")
        servers.append(Server(version, folder, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.close()
    assert [each for server in servers for each in server.violations] == []


@pytest.fixture(params=list(_FOLDERS))
def server(request, start_server):
    return start_server(request.param)


@pytest.fixture
def desk(db, server):
    return Desk(server)


@pytest.fixture
def offices(db):
    return make_offices()
