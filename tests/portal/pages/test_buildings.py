import pytest

from tests.factories import make_building, scheduled_building
from tests.portal.pages.reading import csv_rows, figure_in


@pytest.fixture
def sites(as_):
    scheduled_building("annex")
    make_building("zoo")
    client = as_("staff")
    return lambda **query: [
        row["site"] for row in csv_rows(client.get("/buildings/", query | {"download": "buildings"}))
    ]


def test_the_worst_come_first_unless_sorted_or_filtered(sites):
    assert sites() == ["mill-7", "bakery-9", "zoo", "annex"]
    assert sites(sort="name") == ["annex", "bakery-9", "mill-7", "zoo"]
    assert sites(sort="-deviation_kw") == [
        "annex",
        "bakery-9",
        "mill-7",
        "zoo",
    ]  # Unknown is last either way.
    assert sites(show="attention") == ["mill-7", "bakery-9"]
    assert sites(q="night") == ["bakery-9"]


def test_the_heat_map_is_paged_with_the_table_and_the_download_is_not(as_):
    for number in range(30):
        make_building(f"empty-{number}")
    client = as_("staff")
    first, second = (client.get("/buildings/", {"buildings-page": page}) for page in (1, 2))
    heat_map = figure_in(first, "deviations")

    assert heat_map["layout"]["yaxis"]["ticktext"] == ["Old Mill", "Night Bakery"]
    assert heat_map["data"][0]["z"][0][-1] == pytest.approx(-70, abs=3)
    assert "31 to 32 of 32" in second.text
    assert "Old Mill" not in second.text
    assert len(csv_rows(client.get("/buildings/", {"buildings-page": 2, "download": "buildings"}))) == 32
