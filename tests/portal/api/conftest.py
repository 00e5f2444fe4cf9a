import pytest
import time_machine
from rest_framework.test import APIClient

from buildings.portfolio.people import issue_token
from tests.factories import NOW
from tests.portal.pages.world import make_world


@pytest.fixture(autouse=True)
def _at_now():
    with time_machine.travel(NOW, tick=False):
        yield


@pytest.fixture
def api_as():
    return lambda user: APIClient(headers={"Authorization": f"Bearer {issue_token(user, now=NOW)}"})


@pytest.fixture
def api(api_as, staff):
    return api_as(staff)


@pytest.fixture
def world(db):
    return make_world(NOW)


@pytest.fixture
def as_(world, api_as):
    """Return a client with a token of one of the world's people."""
    return lambda name: api_as(world.people[name])
