from datetime import date

import pytest

from buildings.advice import trials
from tests.buildings.metering.plants import with_plant
from tests.factories import NOW

URL = "/api/v1/buildings/office/"
AT = "2025-06-11T06:00:00+01:00"


@pytest.fixture
def office(db):
    return with_plant()


def send(api, **values):
    return api.post(
        f"{URL}readings/", {"minutes": 5, "readings": [{"timestamp": AT} | values]}, format="json"
    )


def results(api, path):
    return api.get(URL + path).json()["results"]


def test_settings_and_temperatures_are_taken_and_served(api, office):
    response = send(api, kw=100, controls={"Chilled water": 6.7, "light": None}, zones={"lobby_c": 22.5})

    assert (response.status_code, response.json()) == (201, {"stored": 3})
    assert results(api, "readings/?control=Chilled water") == [{"timestamp": AT, "minutes": 5, "value": 6.7}]
    assert results(api, "readings/?zone=Lobby") == [{"timestamp": AT, "minutes": 5, "temp_c": 22.5}]
    assert results(api, "readings/?control=Lights") == []
    assert [(row.get(row["meter"]), row["unit"], row["minutes"]) for row in results(api, "meters/")] == [
        (None, "kW", 5),
        ("Chilled water", "°C", 5),
        ("Lights", "", None),
        ("Lobby", "°C", 5),
    ]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"controls": {"Fan": 1}}, "no control named 'Fan'; it has 'Chilled water', 'Lights'"),
        ({"zones": {"Lobby": "warm"}}, "zones.Lobby"),
        ({"zones": {"Lobby": 21, "lobby_c": 22}}, "readings of Lobby for the same time"),
        ({"controls": [1]}, "controls"),
    ],
)
def test_a_bad_value_stores_nothing(api, office, values, message):
    response = send(api, kw=100, **values)

    assert response.status_code == 400
    assert message in response.json()["detail"]
    assert not office.meters.exists()


@pytest.mark.parametrize(
    "query", ["meter=zone", "meter=total&zone=Lobby", "control=Lights&zone=Lobby", "zone=Attic"]
)
def test_a_query_must_name_one_meter(api, office, query):
    assert api.get(f"{URL}readings/?{query}").status_code == 400


def test_controls_and_zones_are_listed(api, office):
    assert [(row["name"], row["high"], row["largest_step"]) for row in results(api, "controls/")] == [
        ("Chilled water", 12, 1),
        ("Lights", 1, None),
    ]
    assert [(row["column"], row["kept_high_c"]) for row in results(api, "zones/")] == [("lobby_c", 26)]


def test_the_moves_of_test_days_are_served_until_a_day_is_withdrawn(api, office):
    water, lights = office.controls.all()
    wish = trials.Wish(date(2025, 6, 16), 9 * 60, 18 * 60, [water.pk, lights.pk])
    trials.take_up(office, days := trials.offer(office, wish, 60), by=None, now=NOW)
    lights.delete()

    (first,) = results(api, "test-days/?to=2025-06-16")

    assert [move["value"] for move in first["moves"]] == [
        move["value"] for move in days[0].moves if move["id"] == water.pk
    ]
    assert first["moves"][-1] == {
        "timestamp": "2025-06-16T18:00:00+01:00",
        "column": water.column,
        "name": "Chilled water",
        "unit": "°C",
        "value": None,
    }
    assert api.delete(f"/api/v1/exclusions/{first['exclusion']}/").status_code == 204
    assert len(results(api, "test-days/")) == len(days) - 1
