"""Every route, by GET and POST, as each role. A new route fails here until it is in the table."""

from typing import NamedTuple

import pytest
import time_machine
from django.db import transaction
from django.test import Client
from django.urls import reverse

from buildings.alerts.models import Alert
from buildings.portfolio.people import issue_token
from tests.factories import NOW
from tests.portal.pages.reading import download_urls
from tests.portal.pages.world import STAFF_NOTE, make_world, routes

SIGN_IN = "sent to sign in"


class Answers(NamedTuple):
    admin: object
    staff: object
    owner: object  # Of the building that the address is about.
    other: object  # An owner of another building.
    nobody: object


def public(status):
    return Answers(status, status, status, status, status)


def signed_in(status):
    return Answers(status, status, status, status, SIGN_IN)


def own(status):
    return Answers(status, status, status, 404, SIGN_IN)


def staff(status):
    return Answers(status, status, 403, 403, SIGN_IN)


def admin(status):
    return Answers(status, 403, 403, 403, SIGN_IN)


def api(status, other=None):
    return Answers(status, status, status, other or status, 401)


# The answers to a GET and to an empty POST. A form that needs input answers that with 200 and its errors.
TABLE = {
    "healthz": (public(200), public(405)),
    "plotly": (public(200), public(405)),
    "favicon": (public(302), public(405)),
    "sign-in": (public(200), public(200)),
    "sign-out": (public(405), public(302)),
    "password": (signed_in(200), signed_in(200)),
    "home": (Answers(200, 200, 302, 302, SIGN_IN), signed_in(405)),
    "my-buildings": (signed_in(200), signed_in(405)),
    "buildings": (staff(200), staff(405)),
    "building": (own(200), signed_in(405)),
    "building-data": (own(200), signed_in(405)),
    "building-model": (own(200), signed_in(405)),
    "building-resources": (own(200), signed_in(405)),
    "building-declare": (own(200), own(200)),
    "exclusion-withdraw": (signed_in(405), own(302)),
    "outage-withdraw": (signed_in(405), own(302)),
    "schedule": (staff(200), staff(405)),
    "schedule-freeze-day": (staff(200), staff(302)),
    "schedule-detail": (staff(200), staff(200)),
    "schedule-freeze": (staff(200), staff(302)),
    "alerts": (signed_in(200), signed_in(405)),
    "alert": (own(200), signed_in(405)),
    "alert-acknowledge": (signed_in(405), own(302)),
    "alert-snooze": (staff(405), staff(400)),
    "alert-note": (staff(405), staff(302)),
    "admin-buildings": (admin(200), admin(405)),
    "admin-building-new": (admin(200), admin(200)),
    "admin-building": (admin(200), admin(200)),
    "admin-building-remove": (admin(200), admin(200)),
    "admin-resources": (admin(200), admin(405)),
    "admin-resource-new": (admin(200), admin(200)),
    "admin-resource": (admin(200), admin(200)),
    "admin-resource-remove": (admin(200), admin(302)),
    "admin-appliances": (admin(200), admin(405)),
    "admin-appliance-new": (admin(200), admin(200)),
    "admin-appliance": (admin(200), admin(200)),
    "admin-appliance-remove": (admin(200), admin(302)),
    "admin-programmes": (admin(200), admin(405)),
    "admin-programme-new": (admin(200), admin(200)),
    "admin-programme": (admin(200), admin(200)),
    "admin-programme-remove": (admin(200), admin(302)),
    "admin-tolerances": (admin(200), admin(200)),
    "admin-people": (admin(200), admin(405)),
    "admin-person-new": (admin(200), admin(200)),
    "admin-person": (admin(200), admin(200)),
    "admin-tokens": (admin(200), admin(405)),
    "admin-token-new": (admin(200), admin(200)),
    "admin-token-revoke": (admin(200), admin(302)),
    "admin-jobs": (admin(200), admin(405)),
    "admin-job-retry": (admin(405), admin(302)),
    "api:buildings": (api(200), api(405)),
    "api:building": (api(200, other=404), api(405)),
    "api:readings": (api(200, other=404), api(400, other=404)),
    "api:schedule": (api(200, other=404), api(405)),
    "api:portfolio-schedule": (api(200), api(405)),
    "api:alerts": (api(200), api(405)),
    "api:schema": (api(200), api(405)),
}


@pytest.fixture
def world(db):
    with time_machine.travel(NOW, tick=False):
        yield make_world(NOW)


def ask(person, method, url):
    """Send one request with a fresh client, and undo whatever it changed."""
    with transaction.atomic():
        client, options = Client(), {}
        if person and url.startswith("/api/"):
            options = {"headers": {"Authorization": f"Bearer {issue_token(person, now=NOW)}"}}
            options |= {"data": {}, "content_type": "application/json"} if method == "post" else {}
        elif person:
            client.force_login(person)
        response = getattr(client, method)(url, **options)
        transaction.set_rollback(True)
    return response


def outcome(response):
    is_turned_away = response.get("Location", "").startswith(f"{reverse('sign-in')}?next=")
    return SIGN_IN if is_turned_away else response.status_code


def test_every_route_is_in_the_table():
    assert set(routes()) == set(TABLE)


@pytest.mark.parametrize("role", Answers._fields)
def test_each_route_answers_as_the_table_says(world, role):
    expected = {
        (route, method): getattr(answers, role)
        for route, both in TABLE.items()
        for method, answers in zip(("get", "post"), both, strict=True)
    }
    person = world.people.get(role)

    assert {key: outcome(ask(person, key[1], world.url(key[0]))) for key in expected} == expected


@pytest.mark.parametrize(
    ("role", "theirs", "not_theirs"), [("owner", "mill", "bakery"), ("other", "bakery", "mill")]
)
def test_nothing_an_owner_gets_names_another_building(world, role, theirs, not_theirs):
    person, stranger = world.people[role], getattr(world, not_theirs)
    urls = [world.url(route) for route in TABLE if route != "plotly"]
    responses = [ask(person, method, url) for url in urls for method in ("get", "post")]
    downloads = {url for response in responses for url in download_urls(response)}
    responses += [ask(person, "get", url) for url in downloads]
    everything = "\n".join(response.text for response in responses)

    assert downloads
    assert getattr(world, theirs).name in everything
    for secret in (stranger.name, stranger.site, STAFF_NOTE):
        assert secret not in everything


def test_an_owner_cannot_reach_an_alert_of_the_portfolio(world):
    alert = Alert.objects.get(building=None)
    detail, acknowledge = (reverse(route, args=[alert.pk]) for route in ("alert", "alert-acknowledge"))

    assert ask(world.people["staff"], "get", detail).status_code == 200
    assert ask(world.people["owner"], "get", detail).status_code == 404
    assert ask(world.people["owner"], "post", acknowledge).status_code == 404


def test_a_disabled_person_is_signed_out(world, client):
    person = world.people["staff"]
    client.force_login(person)
    person.is_active = False
    person.save()

    assert outcome(client.get("/")) == SIGN_IN
