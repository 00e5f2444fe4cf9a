import pytest
import time_machine

from buildings.notifications.models import NotificationSettings
from tests.factories import NOW
from tests.portal.accounts.steps import SITE


@pytest.fixture(autouse=True)
def clock(db):
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture
def admin_client(client, admin):
    client.force_login(admin)
    return client


@pytest.fixture
def mail_server(staff, monkeypatch):
    """Nothing is sent, since no relay runs."""
    monkeypatch.setattr("portal.views.accounts.links._ANSWER_AFTER_SECONDS", 0)
    NotificationSettings(pk=1, site_address=SITE, mail_host="127.0.0.1", mail_from="desk@example.com").save()
    staff.email = "sam@example.com"
    staff.save()
