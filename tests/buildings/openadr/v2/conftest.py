import pytest
import time_machine

from tests.buildings.events.portfolio import make_offices
from tests.buildings.openadr.v2.desk import Desk, connect
from tests.buildings.openadr.v2.server import running_vtn
from tests.factories import NOW


@pytest.fixture
def clock():
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture
def vtn(clock):
    with running_vtn() as vtn:
        yield vtn


@pytest.fixture
def offices(db, clock):
    return make_offices()


@pytest.fixture
def desk(offices, vtn, clock):
    desk = Desk(connect(vtn), clock)
    desk.map()
    return desk
