"""Choosing a building's region, and seeing its days off."""

import pytest

from buildings.portfolio.models import Building
from tests.factories import DAY, NOW, make_building
from tests.portal.pages.reading import csv_rows

RESOURCES = "/buildings/office/resources/"
FIELDS = {"name": "Office", "site": "office", "timezone": "UTC", "silent_after_minutes": 120}
FIELDS |= {"tolerance_kw": 2, "tolerance_pct": 20, "duration_minutes": 180}


@pytest.mark.parametrize(
    ("country", "subdivision", "field", "words"),
    [
        ("ZZ", "CA", "country", "country 'ZZ'"),
        ("GB", "Kent", "subdivision", "ENG (England), NIR (Northern Ireland), SCT (Scotland), WLS (Wales)"),
        ("TH", "10", "subdivision", "national, so leave it blank"),
        ("", "CA", "subdivision", "needs a country"),
    ],
)
def test_an_unknown_region_is_refused_with_the_choices(admin_client, country, subdivision, field, words):
    response = admin_client.post(
        "/admin/buildings/new/", FIELDS | {"country": country, "subdivision": subdivision}
    )

    errors = response.context["form"].errors
    assert list(errors) == [field]
    assert words in errors[field][0]
    assert '<option value="DE">Germany (DE)</option>' in response.text


def test_a_region_given_by_name_is_stored_as_its_code(admin_client):
    admin_client.post("/admin/buildings/new/", FIELDS | {"country": "US", "subdivision": "california"})

    assert Building.objects.get().subdivision == "CA"


def test_a_code_that_a_file_brought_survives_the_form(admin_client):
    building = make_building(country="GBR")

    assert '<option value="GBR" selected>' in admin_client.get(f"/admin/buildings/{building.pk}/").text


def test_a_building_lists_its_coming_holidays_and_closures(admin_client):
    building = make_building(country="GB", subdivision="SCT")
    building.exclusions.create(kind="closure", start=NOW + 5 * DAY, end=NOW + 8 * DAY)
    building.exclusions.create(kind="closure", start=NOW - 8 * DAY, end=NOW - 5 * DAY)
    building.exclusions.create(kind="outage", start=NOW + DAY, end=NOW + 2 * DAY)

    rows = csv_rows(admin_client.get(RESOURCES, {"download": "days-off"}))

    assert [(row["first_day"], row["last_day"], row["kind"]) for row in rows[:2]] == [
        ("2025-06-16", "2025-06-18", "closure"),
        ("2025-08-04", "2025-08-04", "public holiday"),
    ]
    assert "Mon 16 Jun to Wed 18 Jun" in admin_client.get(RESOURCES).text


@pytest.mark.parametrize(
    ("country", "subdivision", "words"),
    [
        ("SA", "", "The weekend is Friday and Saturday"),
        ("", "", "must give the building its country"),
        ("ZZ", "", "No public holidays are known for the country ZZ"),
        ("GB", "Kent", "None are known for the region Kent"),
        ("GB", "", "can add those of a state or region"),
        ("GB", "ENG", "those of GB-ENG"),
    ],
)
def test_the_list_says_whose_holidays_it_has(admin_client, country, subdivision, words):
    make_building(country=country, subdivision=subdivision)

    assert words in admin_client.get(RESOURCES).text
