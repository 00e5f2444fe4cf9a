"""The rules by which machines agree on the key. test_machines.py has them at work in real processes."""

import pytest
from django.core.exceptions import ImproperlyConfigured

from portal import secret_key
from portal.models import InstallationKey
from portal.secret_key import VARIABLE, adopt_own_key, agreed_key

pytestmark = pytest.mark.django_db


@pytest.fixture
def on_machine(monkeypatch, settings, tmp_path):
    def move_to(name, key="", *, is_shared=True):
        settings.HOME = tmp_path / name
        monkeypatch.setenv(VARIABLE, key)
        monkeypatch.setattr(secret_key, "_is_shared", lambda: is_shared)

    return move_to


def test_a_key_from_the_environment_stays_out_of_the_database_and_every_machine_needs_it(on_machine):
    on_machine("first", "given")
    assert agreed_key() == "given"
    assert InstallationKey.objects.get().key == ""

    on_machine("second")
    with pytest.raises(ImproperlyConfigured, match="must be set"):
        agreed_key()


def test_adopting_the_same_key_from_the_environment_takes_it_out_of_the_database(on_machine):
    on_machine("first")
    key = agreed_key()
    on_machine("second", key)

    adopt_own_key()

    assert (agreed_key(), InstallationKey.objects.get().key) == (key, "")


def test_a_lost_key_can_be_replaced_for_every_machine(on_machine):
    on_machine("first", "lost")
    agreed_key()
    on_machine("second")
    adopt_own_key()
    key = agreed_key()

    on_machine("third")

    assert agreed_key() == key != "lost"


def test_data_that_moves_from_an_embedded_database_keeps_its_latest_key(on_machine):
    on_machine("first", "earlier", is_shared=False)
    agreed_key()
    on_machine("first", is_shared=False)
    key = agreed_key()

    on_machine("first")
    assert agreed_key() == key
    on_machine("second")
    with pytest.raises(ImproperlyConfigured, match="must be set"):
        agreed_key()


def test_an_empty_file_is_never_taken_for_a_key(on_machine, settings):
    on_machine("first", is_shared=False)
    settings.HOME.mkdir()
    (settings.HOME / "secret_key").touch()

    with pytest.raises(ImproperlyConfigured, match="secret_key is empty"):
        agreed_key()
