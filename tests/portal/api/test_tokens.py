import re

import time_machine
from rest_framework.test import APIClient

from buildings.portfolio.models import ApiToken
from tests.factories import DAY, HOUR, NOW, make_building, make_user
from tests.portal.access.api_routes import CHANGES, TABLE

BUILDINGS = "/api/v1/buildings/"


def made_on(client, page="/tokens/new/", **fields):
    response = client.post(page, {"name": "Meter feed", **fields})
    secret = re.search(r"fd_\w{48}", response.text)[0]
    assert "no-store" in response["Cache-Control"]
    return secret, APIClient(headers={"Authorization": f"Bearer {secret}"})


def test_a_token_is_shown_once_and_works_until_revoked(client, admin, staff):
    client.force_login(admin)
    secret, api = made_on(client, "/admin/tokens/new/", user=staff.pk)

    assert secret not in client.get("/admin/tokens/").text + str(ApiToken.objects.values())
    assert api.get(BUILDINGS).status_code == 200
    assert staff.tokens.get().used_at == NOW
    client.post(f"/admin/tokens/{staff.tokens.get().pk}/revoke/")
    assert api.get(BUILDINGS).status_code == 401
    assert "Meter feed" not in client.get("/admin/tokens/").text


def test_a_token_expires(client, staff):
    client.force_login(staff)
    _, api = made_on(client, days=1)

    assert api.get(BUILDINGS).status_code == 200
    with time_machine.travel(NOW + DAY):
        assert "expired" in api.get(BUILDINGS).json()["detail"]
        assert "Expired" in client.get("/tokens/").text


def test_a_person_makes_tokens_only_for_themselves_and_their_buildings(client, admin, owner):
    client.force_login(owner)
    made_on(client, user=admin.pk)
    for building in ("", make_building().pk):
        client.post("/tokens/new/", {"name": "Meter", "scope": "readings", "building": building})

    assert ApiToken.objects.get().user == owner


def test_a_limited_token_does_nothing_else_on_any_route(world, client):
    client.force_login(world.people["admin"])
    routes = [route for route in TABLE if route.startswith("api:")]
    calls = [*((route, method) for route in routes for method in ("get", "post")), *CHANGES]

    def allowed(**limits):
        _, api = made_on(client, **limits)
        return {
            call for call in calls if getattr(api, call[1])(world.url(call[0])).status_code not in (403, 405)
        }

    assert allowed(scope="read") == {(route, "get") for route in routes if TABLE[route][0].admin == 200}
    assert allowed(scope="readings", building=world.mill.pk) == {
        ("api:readings", "post"),
        ("api:batches", "post"),
    }


def test_a_meters_token_sends_for_its_building_while_its_person_may(client, db):
    mill, _ = make_building("mill"), make_building("barn")
    owner = make_user("owner", "owner", ["mill", "barn"])
    client.force_login(owner)
    _, api = made_on(client, scope="readings", building=mill.pk)
    body = {"minutes": 15, "readings": [{"timestamp": (NOW - HOUR).replace(second=0), "kw": 5}]}

    def sent(site):
        return api.post(f"{BUILDINGS}{site}/readings/", body, format="json").status_code

    assert (sent("mill"), sent("barn")) == (201, 404)
    owner.buildings.remove(mill)
    assert sent("mill") == 404
