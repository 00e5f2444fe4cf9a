import numpy as np
import pytest

from buildings.portfolio.models import Building
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs, scheduled_building, send
from tests.portal.pages.reading import csv_rows, figure_in, traces_in

LAST_HOUR = "2025-06-11T08:00:00+01:00"


def row_at(client, url, timestamp=LAST_HOUR):
    rows = csv_rows(client.get(url, {"download": "capacity"}))
    return next(row for row in rows if row["timestamp"] == timestamp)


def test_a_shortfall_is_the_headline_and_is_shaded(as_):
    client = as_("staff")
    response, deviation_kw = client.get("/"), float(row_at(client, "/")["deviation_kw"])

    assert deviation_kw < -100
    assert f"{-deviation_kw:.0f} kW short of the schedule" in response.text
    assert "Shortfall" in traces_in(response)
    assert "in 1 h" in response.text  # London's gate closes at 09:00 UTC.


def test_late_data_is_an_estimate_and_never_a_shortfall(admin_client):
    for site in ("one", "two"):
        scheduled_building(site)
    scheduled_building("late", now=NOW - 2 * HOUR)
    response, row = admin_client.get("/"), row_at(admin_client, "/")

    assert row["actual_kw"] == ""
    assert float(row["estimated_kw"]) > 0.95 * float(row["scheduled_kw"])
    assert "Estimated: some buildings are late or in an event" in response.text
    assert "short of the schedule" not in response.text
    assert "Actual, estimated" in traces_in(response)


def test_a_silent_building_is_unknown_and_a_gap_not_zero(admin_client):
    scheduled_building(now=NOW - 5 * HOUR)
    response = admin_client.get("/")
    actual_kw = dict(zip(figure_in(response)["x"], traces_in(response)["Actual"]["y"], strict=True))

    assert "Waiting for readings" in response.text
    assert np.isnan(response.context["position"].actual_kw)
    assert actual_kw["2025-06-11 03:00"] == pytest.approx(100, rel=0.1)
    assert actual_kw["2025-06-11 04:00"] is None


def test_an_owners_totals_hold_only_their_buildings(world, as_):
    whole = row_at(as_("staff"), "/")
    theirs = row_at(as_("owner"), "/my-buildings/")

    assert theirs == row_at(as_("staff"), world.url("building"))
    assert float(theirs["scheduled_kw"]) < float(whole["scheduled_kw"])


def test_historic_data_opens_on_its_latest_day_and_links_to_other_years(admin_client):
    for site, end in [("recent", NOW - 100 * DAY), ("older", NOW - 800 * DAY)]:
        send(make_building(site), end - 30 * DAY, end, now=NOW)
    run_jobs(NOW)
    response = admin_client.get("/")

    assert "The latest day with readings is Mon 3 Mar, shown here" in response.text
    assert ">Replayed<" in response.text
    assert '<a href="?day=2023-04-03">1 building to Mon 3 Apr 2023</a>' in response.text
    assert response.context["position"].actual_kw > 0
    assert admin_client.get("/", {"day": "2023-04-02"}).context["position"].actual_kw > 0


def test_fallback_shows_its_reason_and_start(admin_client):
    building = scheduled_building(days=3, replay_days=0)

    for url in ["/", "/buildings/", f"/buildings/{building.site}/", f"/buildings/{building.site}/model/"]:
        text = admin_client.get(url).text.lower()
        assert "too little data" in text, url
        assert "since wed 11 jun, 09:00 bst" in text, url


def test_simulated_and_indicative_figures_say_so(world, as_):
    Building.objects.filter(pk=world.mill.pk).update(simulated=True)

    assert {"partly simulated", "indicative"} <= set(as_("staff").get("/").context["labels"])
    assert ">Simulated<" in as_("owner").get("/my-buildings/").text


def test_a_building_in_another_zone_does_not_take_over_the_portfolios_clock(admin_client):
    make_building("first", "Europe/Paris")
    make_building("second", "America/Chicago")

    assert "2 buildings · Europe/Paris" in admin_client.get("/").text


def test_only_an_admin_is_asked_to_review_a_resource_and_only_until_then(world, as_):
    world.mill.resources.update(reviewed_at=None)
    asks = {role: "Review its resource" in as_(role).get(world.url("building")).text for role in world.people}
    world.mill.resources.update(reviewed_at=NOW)

    assert [role for role in asks if asks[role]] == ["admin"]
    assert "Review its resource" not in as_("admin").get(world.url("building")).text
