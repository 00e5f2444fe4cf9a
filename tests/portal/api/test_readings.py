import json

import pytest

from buildings.metering.models import ReadingBlock
from tests.factories import DAY, NOW, make_building, send

URL = "/api/v1/buildings/office/readings/"
GOOD = {"timestamp": "2025-06-10T00:00:00+01:00", "kw": 39.37}


@pytest.fixture(autouse=True)
def building(db):
    return make_building()


def post(api, *readings, minutes=15):
    body = json.dumps({"minutes": minutes, "readings": readings})
    return api.post(URL, body, content_type="application/json")


def test_readings_come_back_in_the_buildings_zone(api):
    later = [
        {"timestamp": "2025-06-09T23:30:00Z", "kw": -4},
        {"timestamp": "2025-06-09T23:15:00Z", "kw": None},
    ]
    day_before = {"timestamp": "2025-06-09T22:45:00Z", "kw": 1}

    response = post(api, *later, GOOD, day_before)

    assert (response.status_code, response.json()) == (201, {"stored": 3})
    assert api.get(URL, {"from": "2025-06-10", "to": "2025-06-10"}).json() == {
        "next": None,
        "results": [
            {"timestamp": "2025-06-10T00:00:00+01:00", "minutes": 15, "kw": 39.37},
            {"timestamp": "2025-06-10T00:30:00+01:00", "minutes": 15, "kw": -4},
        ],
    }


def test_flexible_load_and_temperature_come_in_beside_the_total(api, building):
    post(api, GOOD | {"flexible_kw": 10, "temp_c": 14})

    assert sorted(building.meters.values_list("kind", flat=True)) == ["flexible", "temperature", "total"]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"kw": float("nan")}, "JSON parse error"),
        ({"kw": float("inf")}, "JSON parse error"),
        ({"kw": "NaN"}, "readings[1].kw:"),
        ({"kw": True}, "readings[1].kw: Give a finite number"),
        ({"kw": 1e300}, "readings[1].kw:"),
        ({"kw": 10**400}, "readings[1].kw:"),
        ({"timestamp": "2025-06-10T01:00:00"}, "readings[1].timestamp: Give ISO 8601 with an offset"),
        ({"timestamp": 5}, "readings[1].timestamp:"),
        ({"timestamp": "0001-01-01T00:00:00+01:00"}, "from 1980"),
        ({"timestamp": "2025-06-10T01:00:30Z"}, "readings[1].timestamp: Give a whole minute"),
        ({"timestamp": "2025-06-12T00:00:00Z"}, "lies in the future"),
        ({"timestamp": "2025-06-10T00:05:00+01:00"}, "less than 15 minutes after"),
        ({"timestamp": "2025-06-09T23:00:00Z"}, "two different readings"),
    ],
)
def test_one_bad_reading_stops_them_all(api, bad, message):
    response = post(api, GOOD, {"timestamp": "2025-06-10T01:00:00Z", "kw": 1} | bad)

    assert response.status_code == 400
    assert message in response.json()["detail"]
    assert not ReadingBlock.objects.exists()


@pytest.mark.parametrize(
    "body", ["", "[]", "null", "{", "[" * 100_000, '{"minutes": 61, "readings": [null]}']
)
def test_a_malformed_request_is_refused(api, body):
    response = api.post(URL, body, content_type="application/json")

    assert (response.status_code, list(response.json())) == (400, ["code", "detail", "fields"])


def test_an_oversized_request_is_refused(api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 50

    assert post(api, GOOD).status_code == 413


def test_following_next_gives_every_reading_once(api, building):
    send(building, NOW - 4 * DAY, NOW, minutes=1)

    first = api.get(URL).json()
    second = api.get(first["next"]).json()

    assert second["next"] is None
    assert len({row["timestamp"] for row in first["results"] + second["results"]}) == 4 * 1440


@pytest.mark.parametrize(
    "query",
    [
        {"from": "soon"},
        {"from": "2025-06-10", "to": "2025-06-09"},
        {"to": "9999-12-31"},
        {"from": "0001-01-01"},
    ],
)
def test_bad_dates_are_refused(api, query):
    assert api.get(URL, query).status_code == 400
