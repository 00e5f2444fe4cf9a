from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from buildings.portfolio.models import ApiToken, User
from tests.factories import PASSWORD, make_building

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _password(monkeypatch):
    monkeypatch.setenv("FLEXDESK_PASSWORD", PASSWORD)


def adduser(*arguments):
    out = StringIO()
    call_command("adduser", *arguments, stdout=out, stderr=StringIO())
    return out.getvalue()


def test_the_last_line_is_a_token_for_the_owners_buildings(client):
    for site in ("a", "b", "c"):
        make_building(site)

    token = adduser("landlord", "--role", "owner", "--site", "a", "--site", "c").splitlines()[-1]

    response = client.get("/api/v1/buildings/", headers={"Authorization": f"Bearer {token}"})
    assert [row["site"] for row in response.json()["results"]] == ["a", "c"]
    assert client.login(username="landlord", password=PASSWORD)
    assert token not in str(ApiToken.objects.values().get())


def test_an_address_is_saved():
    adduser("operator", "--role", "staff", "--email", "desk@example.com")

    assert User.objects.get().email == "desk@example.com"


@pytest.mark.parametrize(
    ("arguments", "password", "message"),
    [
        (["x", "--role", "staff", "--email", "desk"], PASSWORD, "valid email address"),
        (["x", "--role", "owner", "--site", "nowhere"], PASSWORD, "No building has the site id 'nowhere'"),
        (["x", "--role", "staff", "--site", "a"], PASSWORD, "Only an owner has sites"),
        (["staff", "--role", "admin"], PASSWORD, "already a user named 'staff'"),
        (["two words", "--role", "staff"], PASSWORD, "valid username"),
        (["x", "--role", "staff"], "short", "too short"),
        (["x", "--role", "staff"], "", "Set FLEXDESK_PASSWORD"),
    ],
)
def test_bad_input_adds_nobody(staff, monkeypatch, arguments, password, message):
    monkeypatch.setenv("FLEXDESK_PASSWORD", password)

    with pytest.raises(CommandError, match=message):
        adduser(*arguments)

    assert list(User.objects.all()) == [staff]
