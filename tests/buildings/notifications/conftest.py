import pytest

from buildings.portfolio.models import User
from tests.buildings.notifications.making import NAME
from tests.factories import make_building
from tests.receivers import mail_server, web_server


@pytest.fixture
def mailbox(db):
    with mail_server() as server:
        server.use()
        yield server


@pytest.fixture
def receiver():
    with web_server() as server:
        yield server


@pytest.fixture
def mill(db):
    return make_building("mill", name=NAME)


@pytest.fixture
def miller(mill):
    user = User.objects.create(username="miller", email="miller@example.com")
    user.buildings.add(mill)
    return user
