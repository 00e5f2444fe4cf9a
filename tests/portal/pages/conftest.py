import pytest
import time_machine

from tests.factories import NOW
from tests.portal.pages.world import make_world


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture
def world(db):
    return make_world(NOW)


@pytest.fixture
def as_(client, world):
    """Return the client, signed in as one of the world's people."""

    def sign_in(name):
        client.force_login(world.people[name])
        return client

    return sign_in


@pytest.fixture
def admin_client(client, admin):
    client.force_login(admin)
    return client
