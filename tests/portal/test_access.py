"""Every route, by GET and POST, as each role. A new route fails here until it is in a table of `access/`."""

import pytest
import time_machine
from django.db import transaction
from django.test import Client
from django.urls import reverse

from buildings.alerts.models import Alert
from buildings.portfolio.people import issue_token
from tests.factories import NOW
from tests.portal.access import (
    account_pages,
    admin_pages,
    advice_pages,
    api_routes,
    baseline_pages,
    building_pages,
    controls_pages,
    earnings_pages,
    event_pages,
    import_pages,
    models_pages,
    nomination_pages,
    notification_pages,
    openadr_pages,
    others,
    schedule_pages,
)
from tests.portal.access.answers import SIGN_IN, Answers
from tests.portal.pages.reading import download_urls
from tests.portal.pages.world import STAFF_NOTE, make_world, routes

TABLE = admin_pages.TABLE | building_pages.TABLE | schedule_pages.TABLE | models_pages.TABLE | others.TABLE
TABLE |= import_pages.TABLE | event_pages.TABLE | nomination_pages.TABLE | baseline_pages.TABLE
TABLE |= account_pages.TABLE
TABLE |= earnings_pages.TABLE | controls_pages.TABLE | advice_pages.TABLE
TABLE |= api_routes.TABLE | notification_pages.TABLE | openadr_pages.TABLE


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
