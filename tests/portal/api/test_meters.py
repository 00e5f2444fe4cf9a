"""Any meter of a building, and several at once."""

import pytest

from buildings.metering.models import Meter, ReadingBlock
from buildings.metering.readings import store_estimates
from portal.api import batches
from tests.factories import DAY, NOW, make_building, office_load

URL = "/api/v1/buildings/office/"
AT = "2025-06-10T00:00:00+01:00"


@pytest.fixture(autouse=True)
def building(db):
    building = make_building()
    building.appliances.create(name="Heat pump")
    return building


def batch(minutes=15, appliance=None, timestamp=AT, **values):
    named = {"appliance": appliance} if appliance else {}
    return {"minutes": minutes, "readings": [{"timestamp": timestamp} | values]} | named


def send_all(api, *each):
    return api.post(f"{URL}readings/batches/", {"batches": each}, format="json")


def read(api, **query):
    return api.get(f"{URL}readings/", query).json()["results"]


@pytest.mark.parametrize(
    ("sent", "query", "field"),
    [
        (batch(flexible_kw=4), {"meter": "flexible"}, "kw"),
        (batch(temp_c=4), {"meter": "temperature"}, "temp_c"),
        (batch(appliance="Heat pump", kw=4), {"appliance": "Heat pump"}, "kw"),
    ],
)
def test_a_meter_is_sent_and_read_without_total_load(api, sent, query, field):
    assert api.post(f"{URL}readings/", sent, format="json").json() == {"stored": 1}

    assert read(api, **query) == [{"timestamp": AT, "minutes": 15, field: 4}]
    assert read(api) == []


def test_several_meters_with_their_own_intervals_are_stored_once_and_listed(api, building):
    building.appliances.create(name="Lift")
    every = [batch(30, kw=9), batch(60, temp_c=3), batch(1, "Heat pump", kw=2)]

    assert [send_all(api, *every).json()["stored"] for _ in range(2)] == [3, 0]
    assert [
        (row["meter"], row["appliance"], row["minutes"], row["readings_start"])
        for row in api.get(f"{URL}meters/").json()["results"]
    ] == [
        ("total", None, 30, AT),
        ("temperature", None, 60, AT),
        ("appliance", "Heat pump", 1, AT),
        ("appliance", "Lift", None, None),
    ]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (batch(kW=1), "batches[1].readings[0].kw: Give this"),
        (batch(appliance="Next door", kw=1), "no appliance named 'Next door'"),
        (batch(appliance="Heat pump", kw=1, temp_c=2), "only `kw`"),
        (batch(appliance="Heat pump", timestamp="2030-01-01T00:00Z", kw=1), "in the future"),
        (batch(5, kw=1), "same time"),
        (None, "batches[1]"),
    ],
)
def test_one_bad_batch_stops_them_all(api, bad, message):
    make_building("shop").appliances.create(name="Next door")

    response = send_all(api, batch(kw=9), bad)

    assert response.status_code == 400
    assert message in response.json()["detail"]
    assert not ReadingBlock.objects.exists()


def test_the_limit_is_on_all_batches_together(api, monkeypatch):
    monkeypatch.setattr(batches, "MAX_READINGS", 1)

    assert "at most 1 readings" in send_all(api, batch(kw=1), batch(temp_c=1)).json()["detail"]


def test_a_meter_in_the_address_never_sends_readings_to_total_load(api):
    assert api.post(f"{URL}readings/?appliance=Heat pump", batch(kw=1), format="json").status_code == 400


@pytest.mark.parametrize("query", [{"meter": "gas"}, {"meter": "appliance"}, {"appliance": "Fan"}])
def test_an_unknown_meter_is_refused(api, query):
    assert api.get(f"{URL}readings/", query).status_code == 400


def test_estimates_are_no_readings(api, building):
    store_estimates(building, Meter.Kind.FLEXIBLE, office_load(NOW - DAY, NOW), NOW)

    assert read(api, meter="flexible") == []
    assert [row["meter"] for row in api.get(f"{URL}meters/").json()["results"]] == ["appliance"]


@pytest.mark.parametrize("field", [{"applience": "Heat pump"}, {"meter": "flexible"}])
def test_a_misnamed_meter_never_sends_readings_to_total_load(api, field):
    sent = batch(kw=1) | field

    assert api.post(f"{URL}readings/", sent, format="json").status_code == 400
    assert send_all(api, sent).status_code == 400
    assert api.post(f"{URL}readings/", batch(kw=1, signal_dbm=-70), format="json").status_code == 201
