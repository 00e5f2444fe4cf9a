"""Rules that hold for every page."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from buildings.alerts.models import Alert
from buildings.forecasts.fallback import track_fallback
from buildings.portfolio.models import Building, Resource
from buildings.portfolio.people import issue_token
from forecasting.load.fallback import Fallback, FallbackReason
from tests.factories import DAY, NOW, make_building, make_user
from tests.portal.pages.reading import csv_rows, download_urls, figure_in
from tests.portal.pages.world import page_urls, routes

MARKUP = '=1+1<img src=x onerror="alert(1)"></script>'
FILTERS = [
    "day",
    "q",
    "show",
    "sort",
    "kind",
    "state",
    "programme",
    "building",
    "buildings-page",
    "alerts-page",
]


def copy_building(original, number):
    """Add a building with a row of every kind that pages list, without the cost of forecasting it."""
    building = make_building(f"copy-{number}")
    resource, period = building.resources.get(), {"start": NOW + DAY, "end": NOW + 2 * DAY}
    for schedule in original.schedules.all():
        schedule.pk, schedule.building, schedule.resource = None, building, resource
        schedule.save()
    meter = building.meters.create(kind="total", readings_start=NOW - DAY, readings_end=NOW, minutes=60)
    track_fallback(meter, Fallback(FallbackReason.STALE_DATA, "No readings."), NOW)
    building.alerts.create(kind="silent", started_at=NOW, opened_at=NOW)
    building.exclusions.create(kind="closure", **period)
    resource.outages.create(**period)
    building.appliances.create(name="Pump")
    building.imports.create(
        source="meter.csv", reading_count=1, imported_at=NOW, imported_by=original.owners.get()
    )
    building.uploads.create(name="meter.csv", user=original.owners.get(), changed_at=NOW)
    building.jobs.create(kind="plan", key=building.site, due_at=NOW, created_at=NOW)
    building.owners.set(original.owners.all())
    issue_token(make_user(f"owner-{number}", "owner", [building.site]), now=NOW)


def query_counts(client, urls):
    counts = {}
    for url in urls:
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        counts[url] = len(queries)
    return counts


def pages_and_downloads(world, client):
    pages = list(page_urls(world, client).values())
    return pages, sorted(url for page in pages for url in download_urls(client.get(page)))


@pytest.mark.parametrize("role", ["admin", "owner"])
def test_queries_do_not_grow_with_the_portfolio(world, as_, role):
    client = as_(role)
    copy_building(world.mill, 0)
    pages, downloads = pages_and_downloads(world, client)
    before = query_counts(client, pages + downloads)

    for number in range(1, 4):
        copy_building(world.mill, number)

    assert query_counts(client, pages + downloads) == before


def test_bad_filters_are_ignored(world, as_):
    client = as_("admin")
    urls = [url for url in page_urls(world, client).values() if "?" not in url]
    for value in ["0001-01-01", "9999-12-31", "1980-01-01", "9" * 5000, "a\0b"]:
        statuses = {url: client.get(url, dict.fromkeys(FILTERS, value)).status_code for url in urls}
        assert statuses == dict.fromkeys(urls, 200), value[:20]


@pytest.mark.parametrize(
    "url",
    [
        f"/alerts/{10**30}/",
        f"/schedule/{10**30}/",
        f"/admin/people/{10**30}/",
        "/buildings/a%00b/",
        "/?download=x",
    ],
)
def test_an_address_of_nothing_is_not_found(admin_client, url):
    response = admin_client.get(url)

    assert response.status_code == 404
    assert "There is no such page" in response.text


def test_what_users_write_stays_text(world, as_):
    Building.objects.update(name=MARKUP, use=MARKUP)
    Resource.objects.update(name=MARKUP)
    Alert.objects.update(likely_cause=MARKUP)
    world.mill.imports.update(source=MARKUP)
    world.mill.uploads.update(name=MARKUP, channel_names=[MARKUP])
    world.alert.notes.update(text=MARKUP)
    world.mill.exclusions.update(note=MARKUP)
    client = as_("admin")
    pages, downloads = pages_and_downloads(world, client)

    assert not [url for url in pages if "<img src=x" in client.get(url).text]
    assert "<img" not in str(figure_in(client.get("/buildings/"), "deviations"))
    cells = {cell for url in downloads for row in csv_rows(client.get(url)) for cell in row.values()}
    assert f"'{MARKUP}" in cells
    assert not [cell for cell in cells if cell.startswith("=")]


def test_no_page_has_an_inline_script_or_handler(world, as_):
    client = as_("admin")
    for url in page_urls(world, client).values():
        text = client.get(url).text
        scripts = re.findall(r"<script[^>]*>", text)
        assert all('src="/' in tag or 'type="application/json"' in tag for tag in scripts), url
        assert not re.search(r"\s(on[a-z]+|hx-on\S*|style)=", text), url


def test_no_link_leads_an_owner_to_a_page_that_they_may_not_see(world, as_):
    client = as_("owner")
    pages = [client.get(url).text for url in page_urls(world, client).values()]
    links = {url for text in pages for url in re.findall(r'<a [^>]*href="(/[^"]*)"', text)}

    assert world.url("building-declare") in links
    assert {url for url in links if client.get(url, follow=True).status_code != 200} == set()


def test_every_table_on_a_page_can_be_downloaded(world, as_):
    client = as_("admin")
    for url in page_urls(world, client).values():
        response = client.get(url)
        downloads = download_urls(response)
        assert len(downloads) >= response.text.count("<table"), url
        assert all(csv_rows(client.get(download)) for download in downloads), url


def test_an_empty_installation_has_every_page_and_says_what_to_do(admin_client):
    plain_routes = [route for route, takes_argument in routes().items() if not takes_argument]
    responses = {route: admin_client.get(reverse(route)) for route in plain_routes}

    assert max(response.status_code for response in responses.values()) < 500
    assert "flexdesk load FOLDER" in responses["home"].text
    assert "flexdesk load FOLDER" in responses["buildings"].text
    assert "Nothing is scheduled" in responses["schedule"].text


@pytest.mark.parametrize("tab", ["", "data/", "model/"])
def test_a_building_without_readings_says_how_to_send_some(admin_client, tab):
    make_building("new")

    assert "/api/v1/buildings/new/readings/" in admin_client.get(f"/buildings/new/{tab}").text
