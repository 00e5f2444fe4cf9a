"""The estimate of flexible load, on a building's Data and Resources tabs."""

import pytest

from buildings.estimates.refitting import changed_fits, save_fits
from buildings.jobs.models import Job
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from tests.climate import office, weather
from tests.factories import DAY, NOW, make_building, send
from tests.portal.pages.reading import csv_rows, traces_in

DATA, RESOURCES = "/buildings/office/data/", "/buildings/office/resources/"


def metered(*, flexible=False, sub_meter=False, fitted=True, **plant):
    building = make_building(flexible=flexible)
    total_kw, plant_kw = office(NOW - 100 * DAY, NOW, **{"heating": 4} | plant)
    channels = {Meter.Kind.TOTAL: total_kw, Meter.Kind.TEMPERATURE: weather(total_kw.start, NOW)}
    store_readings(
        building, channels | ({Meter.Kind.FLEXIBLE: plant_kw} if sub_meter else {}), now=NOW, notify=False
    )
    if fitted:
        save_fits(building, changed_fits(building, NOW), NOW, notify=False)
    return building


def test_staff_can_judge_the_estimate_before_adding_a_resource(admin_client):
    metered()

    response = admin_client.get(DATA)

    assert set(traces_in(response, "estimate")) == {"Range, p10 to p90", "Estimate", "Cautious estimate"}
    assert "If an admin adds a flexible-load resource" in response.text
    heating, cooling, *_ = csv_rows(admin_client.get(DATA, {"download": "estimate-fit"}))
    assert (heating["side"], cooling["side"]) == ("Heating", "Cooling")
    assert float(heating["change_point_c"]) == pytest.approx(10, abs=1)
    first = csv_rows(admin_client.get(DATA, {"download": "estimate"}))[0]
    assert float(first["estimate_p10_kw"]) <= float(first["estimate_kw"]) < float(first["estimate_p90_kw"])


def test_the_page_fits_nothing(admin_client):
    building = metered(fitted=False)

    assert "once a worker is running" in admin_client.get(DATA).text
    assert not building.estimate_fits.exists()


def test_a_resource_that_rests_on_it_says_so_and_it_is_no_reading(admin_client):
    estimate = metered(flexible=True).meters.get(is_estimate=True)

    assert "a cautious estimate from temperature" in admin_client.get(RESOURCES).text
    assert "scheduled and monitored on the cautious figure" in admin_client.get(DATA).text
    assert "Flexible load (cautious estimate)" in admin_client.get("/buildings/office/").text
    assert {row["meter"] for row in csv_rows(admin_client.get(DATA, {"download": "meters"}))} == {
        "Total load",
        "Outdoor temperature",
    }
    assert admin_client.get(DATA, {"meter": estimate.pk, "export": "raw"}).status_code == 404


def test_where_it_cannot_tell_both_tabs_say_so(admin_client):
    metered(flexible=True, heating=0, cooling=0)

    assert "Cannot tell. The load does not follow" in admin_client.get(DATA).text
    assert "Nothing is promised without a sub-meter" in admin_client.get(RESOURCES).text


def test_without_temperatures_it_says_where_to_get_them(admin_client):
    send(make_building(), NOW - DAY, NOW)

    assert "It needs outdoor temperatures" in admin_client.get(DATA).text


def test_a_building_with_a_sub_meter_has_no_estimate(admin_client):
    metered(flexible=True, sub_meter=True)

    assert "stimate" not in admin_client.get(DATA).text + admin_client.get(RESOURCES).text


def test_a_new_resource_has_its_estimate_made_before_its_plan(admin_client):
    building = metered()
    fields = {"building": building.pk, "programme": building.resources.get().programme_id, "name": "Plant"}
    fields |= {"kind": "flexible_load", "share_pct": 50, "floor_kw": 0, "weekdays": [0]}

    admin_client.post(
        "/admin/resources/new/", fields | {"available_from": "00:00", "available_until": "00:00"}
    )

    assert [job.kind for job in Job.objects.order_by("pk")][:2] == ["estimate", "plan"]
