import shutil

import pytest
from django.contrib.sessions.models import Session

from portal.database import prepare_database
from tests.factories import NOW, make_building
from tests.portal.keeping.installations import installation, run, this_version


@pytest.fixture(autouse=True)
def _own_databases(django_db_blocker, monkeypatch):
    monkeypatch.delenv("FLEXDESK_SECRET_KEY", raising=False)
    with django_db_blocker.unblock(), this_version:
        yield


@pytest.fixture(scope="session")
def _small_home(tmp_path_factory, django_db_blocker):
    home = tmp_path_factory.mktemp("small")
    with django_db_blocker.unblock(), this_version, installation(home):
        prepare_database()
        make_building("mill")
        Session.objects.create(session_key="k", session_data="", expire_date=NOW)
        run("secretkey", "show")
        run("backup", home / "small.backup")
    return home


@pytest.fixture
def home(_small_home, tmp_path):
    """An embedded installation with one building, and its backup."""
    return shutil.copytree(_small_home, tmp_path / "home")


@pytest.fixture
def backup(home):
    return home / "small.backup"
