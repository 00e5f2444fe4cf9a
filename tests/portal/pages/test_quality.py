"""The Data tab's data quality, and its downloads."""

import csv
import io

import numpy as np
import pytest

from buildings.forecasts.history import load_histories
from buildings.metering import blocks
from buildings.metering.formats.export import Export
from buildings.metering.formats.options import Options
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from forecasting.load.cycles import cycle_of
from forecasting.load.table import DayTable, TableSettings
from forecasting.series.fences import TUKEY_K
from forecasting.series.grid import to_minute
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, HOUR, NOW, make_building, make_user, office_load, send
from tests.portal.pages.reading import csv_rows, traces_in

DATA = "/buildings/office/data/"
MARKUP = '=1+1<img src=x onerror="alert(1)">\r\nSet-Cookie: a'


def troubled(days=60):
    """Hourly load with one of each trouble in its last ten days."""
    building, load = make_building(), office_load(NOW - days * DAY, NOW)
    kw = load.values.copy()
    kw[-230] = np.nan
    kw[-200:-195] = np.nan
    kw[-170] = 900
    kw[-140] = 1e6
    kw[-120:-108] = 150
    kw[-80:-77] = 0
    store_readings(building, {Meter.Kind.TOTAL: IntervalSeries.of(load.start_minutes, 60, kw)}, now=NOW)
    building.exclusions.create(kind="outage", start=NOW - 40 * HOUR, end=NOW - 36 * HOUR)
    return building.meters.get()


def exported(client, meter, form, /, **query):
    response = client.get(DATA, {"meter": meter.pk, "export": form, "from": "2020-01-01"} | query)
    return b"".join(response.streaming_content)


def read_back(content, **options):
    return Export.of(content, "download.csv", Options("Europe/London", **options)).read().series


def findings(client, **query):
    rows = csv_rows(client.get(DATA, {"download": "findings", "sort": "start"} | query))
    return [(row["kind"], int(row["minutes"]) // 60, row["cleaning"]) for row in rows]


def test_each_trouble_is_listed_with_what_cleaning_did(admin_client):
    troubled()

    assert findings(admin_client) == [
        ("gap", 1, "Filled from its neighbours"),
        ("gap", 5, "Left empty"),
        ("outlier", 1, "Replaced from its neighbours"),
        ("impossible", 1, "Replaced from its neighbours"),
        ("stuck", 12, "Dropped 12 readings"),
        ("dead", 3, "Dropped 3 readings"),
        ("excluded", 4, "Dropped 4 readings"),
    ]
    assert findings(admin_client, kind="dead") == [("dead", 3, "Dropped 3 readings")]


def test_each_trouble_is_drawn_and_a_spike_does_not_flatten_the_chart(admin_client):
    troubled()

    response = admin_client.get(DATA)
    traces, survey = traces_in(response, "quality"), response.context["survey"]

    assert set(traces) == {"Cleaned", "Gap", "Filled", "Outlier", "Impossible", "Stuck", "Dead", "Excluded"}
    assert traces["Impossible"]["customdata"] == [1e6]
    assert traces["Impossible"]["y"][0] < 300
    # The 14th day has run for nine hours.
    assert survey.complete_share == pytest.approx(1 - 6 / (13 * 24 + 9))
    assert (survey.dropped_count, survey.filled_count) == (21, 3)


def test_the_cleaned_download_is_what_the_model_learns_from(admin_client):
    meter = troubled()
    history = load_histories(meter.building, NOW, NOW)[meter]
    settings = TableSettings.for_step(60, False, TUKEY_K)
    table = DayTable.build(history, cycle_of(NOW.date(), history), settings, None)

    content = exported(admin_client, meter, "cleaned")

    np.testing.assert_allclose(read_back(content).mean_over(table.layout.grid), table.cleaned.kw)
    assert {row["cleaning"] for row in csv.DictReader(io.StringIO(content.decode()))} == {
        *("kept", "filled gap", "replaced outlier", "replaced impossible"),
        *("dropped stuck", "dropped dead", "dropped excluded"),
    }


def test_years_of_readings_come_back_once_each(admin_client):
    meter = troubled(days=1000)
    stored = blocks.read(meter, NOW - 2000 * DAY, NOW)

    raw, cleaned = (read_back(exported(admin_client, meter, form)) for form in ("raw", "cleaned"))

    np.testing.assert_array_equal([raw.start_minutes, raw.values], [stored.start_minutes, stored.values])
    assert exported(admin_client, meter, "cleaned").count(b"\n") == 1 + 1000 * 24 - 5
    assert len(cleaned) == 1000 * 24 - 5 - 19


def test_the_period_does_not_change_a_verdict(admin_client):
    troubled()

    assert findings(admin_client, **{"from": "2025-06-04", "day": "2025-06-04"}) == [
        ("outlier", 1, "Replaced from its neighbours")
    ]


def test_a_change_of_interval_is_no_gap_and_silence_is_one(admin_client):
    building = make_building()
    send(building, NOW - 30 * DAY + HOUR / 2, NOW - 2 * DAY + HOUR / 2)
    send(building, NOW - 2 * DAY + HOUR / 2, NOW - DAY, minutes=5)

    assert findings(admin_client) == [("gap", 24, "Left empty")]
    meter = building.meters.get()
    np.testing.assert_array_equal(
        read_back(exported(admin_client, meter, "raw")).minutes,
        blocks.read(meter, NOW - 31 * DAY, NOW).minutes,
    )


def test_a_temperature_sensors_marks_for_no_reading_are_dropped(admin_client):
    building, starts = make_building(), to_minute(NOW - 4 * HOUR) + 60 * np.arange(4)
    store_readings(
        building, {Meter.Kind.TEMPERATURE: IntervalSeries.of(starts, 60, [-2, -999, 3, 4])}, now=NOW
    )

    content = exported(admin_client, building.meters.get(), "cleaned")

    assert findings(admin_client) == [("impossible", 1, "Dropped 1 reading")]
    assert read_back(content, weather=True).values.tolist() == [-2, 3, 4]


def test_an_appliance_has_its_own_quality_and_its_name_stays_text(admin_client):
    building = troubled().building
    pump = building.appliances.create(name=MARKUP)
    store_readings(building, {Meter.Kind.APPLIANCE: office_load(NOW - DAY, NOW)}, now=NOW, appliance=pump)

    page = admin_client.get(DATA, {"meter": pump.meter.pk})
    download = admin_client.get(DATA, {"meter": pump.meter.pk, "export": "raw"})

    assert page.context["survey"].reading_count == 24
    assert "<img src=x" not in page.text
    assert not set("<\r\n=") & set(download["Content-Disposition"].partition("=")[2])
    assert csv_rows(admin_client.get(DATA, {"download": "meters"}))[1]["meter"] == f"'{MARKUP}"


def test_an_owner_cannot_download_another_buildings_meter(client, db):
    theirs, building = troubled(), make_building("shop")
    send(building, NOW - DAY, NOW)
    client.force_login(make_user("owner", "owner", ["shop"]))
    query = {"meter": theirs.pk, "export": "raw"}

    assert client.get(DATA, query).status_code == 404
    assert client.get("/buildings/shop/data/", query).status_code == 404


@pytest.mark.parametrize(
    "query",
    [
        {"from": "0001-01-01", "day": "2199-12-31"},
        {"from": "2030-01-01"},
        {"day": "1980-01-01"},
        {"day": "2100-01-01"},
        {"from": "soon", "meter": "9" * 500},
    ],
)
def test_any_period_can_be_asked_for(admin_client, query):
    meter = troubled()

    assert admin_client.get(DATA, query).status_code == 200
    assert exported(admin_client, meter, "cleaned", **query | {"meter": meter.pk}).startswith(b"timestamp")
