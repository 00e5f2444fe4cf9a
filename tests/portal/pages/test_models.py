from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from buildings.forecasts.models import Pin, Trust
from buildings.forecasts.policy import pin_model
from buildings.jobs.models import Job
from buildings.schedules.planning import plan_and_save
from forecasting.load.forecaster import Forecaster
from tests.factories import DAY, NOW, make_building, make_user, run_jobs, scheduled_building, send
from tests.portal.pages.reading import csv_rows, download_urls, figure_in, traces_in

TAB = "/buildings/office/model/"
MARKUP = "=1+1<img src=x>"


@pytest.fixture
def building(db):
    return scheduled_building(days=60, replay_days=9, flexible=True)


@pytest.fixture
def meter(building):
    return building.meters.get(kind="total")


@pytest.fixture
def owner_client(client, building):
    client.force_login(make_user("owner", "owner", ["office"]))
    return client


def drift(building):
    Trust.objects.filter(meter__building=building, meter__kind="total").update(drifting_since=NOW - 5 * DAY)
    return building.alerts.create(kind="drift", summary="Off", started_at=NOW - 5 * DAY, opened_at=NOW)


def test_meters_are_listed_worst_first_with_their_stored_figures(admin_client, building):
    scheduled_building("young", days=5)
    drift(building)

    rows = csv_rows(admin_client.get("/models/?download=meters"))

    assert [(row["site"], row["meter"], row["status"]) for row in rows] == [
        ("young", "Total load", "Fallback"),
        ("office", "Total load", "Drifting"),
        ("office", "Flexible load", "Sound"),
    ]
    trust = Trust.objects.get(meter__building=building, meter__kind="total")
    assert float(rows[1]["ratio"]) == pytest.approx(trust.served.mae_kw / trust.persistence.mae_kw, abs=1e-5)
    assert len(csv_rows(admin_client.get("/models/?show=drifting&download=meters"))) == 1


@pytest.mark.parametrize(
    ("change", "status"),
    [({"absolute_error_kwh": 1e4}, "Behind persistence"), ({"below_band_hours": 90}, "Band too narrow")],
)
def test_a_meter_that_scores_badly_needs_attention(admin_client, meter, change, status):
    Trust.objects.filter(meter=meter).update(served=replace(meter.trust.served, **change))

    rows = csv_rows(admin_client.get("/models/?show=attention&download=meters"))

    assert [row["status"] for row in rows] == [status]
    assert 'class="verdict warn"' in admin_client.get(TAB).text


def test_queries_do_not_grow_with_scored_meters_and_nothing_is_forecast(admin_client, building, monkeypatch):
    def count():
        with CaptureQueriesContext(connection) as queries:
            assert admin_client.get("/models/").status_code == admin_client.get(TAB).status_code == 200
        return len(queries)

    scheduled_building("young", days=5)
    before = count()
    scheduled_building("other", days=5, flexible=True)
    monkeypatch.delattr(Forecaster, "forecast")

    assert count() == before


def test_the_tab_shows_the_meter_that_is_asked_for(admin_client, building):
    def mae_kw(kind):
        return float(csv_rows(admin_client.get(TAB, {"meter": kind, "download": "accuracy"}))[0]["forecast"])

    response = admin_client.get(TAB)

    assert mae_kw("flexible") == pytest.approx(0.4 * mae_kw("total"), rel=0.05)
    assert mae_kw("nonsense") == mae_kw("total")
    assert "It had no weather at all" in response.text
    assert "Persistence" in traces_in(response, "total")
    assert "Recent load" in traces_in(response, "drivers")
    assert traces_in(response, "weekdays")["Mon"]["y"][12] == pytest.approx(200, rel=0.03)


def test_forcing_fallback_needs_a_reason_and_reaches_the_drafts(admin_client, building, meter):
    url = f"/models/{meter.pk}/pin/"
    for bad in ({"choice": "persistence", "reason": " "}, {"choice": "oracle", "reason": "Why not"}):
        assert admin_client.post(url, bad).status_code == 200
    assert not Pin.objects.exists()

    admin_client.post(url, {"choice": "persistence", "reason": MARKUP})
    run_jobs(NOW)

    assert building.schedules.filter(frozen_at=None).first().origin == NOW
    text = admin_client.get(TAB).text
    assert "On fallback: forced by staff" in text
    assert "=1+1&lt;img" in text
    assert "<img src=x" not in text
    (row,) = csv_rows(admin_client.get(TAB, {"download": "pins"}))
    assert (row["reason"], row["made_by"]) == (f"'{MARKUP}", "admin")


def test_an_owner_gets_neither_the_controls_nor_what_staff_wrote(owner_client, building, meter, staff):
    pin_model(meter, "persistence", reason="Tenant is leaving", by=staff, now=NOW)
    plan_and_save(building, NOW)

    response = owner_client.get(TAB)

    everything = response.text + "".join(owner_client.get(url).text for url in download_urls(response))
    assert "forced by staff" in everything
    assert "Tenant is leaving" not in everything
    assert "/models/" not in everything
    assert owner_client.get(TAB, {"download": "pins"}).status_code == 404


def test_staff_ask_for_a_comparison_and_see_its_result(admin_client):
    meter = scheduled_building(days=45).meters.get(kind="total")
    Job.objects.all().delete()

    assert "Running now" in admin_client.post(f"/models/{meter.pk}/compare/", follow=True).text
    run_jobs(NOW)

    rows = {row["model"]: row for row in csv_rows(admin_client.get(TAB, {"download": "comparison"}))}
    assert float(rows["persistence"]["change_pct"]) > 0
    assert rows["tuned-trees"]["withdrawn"]
    assert "The default stays" in admin_client.get(TAB).text


def test_a_meter_without_a_forecast_has_both_pages_and_cannot_be_compared(admin_client):
    building = make_building()
    send(building, NOW - DAY, NOW)

    assert "No forecast has been scored yet" in admin_client.get("/models/").text
    text = admin_client.post(f"/models/{building.meters.get().pk}/compare/", follow=True).text
    assert "No forecast yet" in text
    assert "once this meter has had its first forecast" in text


def test_names_stay_text_in_the_charts(admin_client, building):
    building.name = "<b>Mill</b>"
    building.save()

    assert "<b>" not in str(figure_in(admin_client.get("/models/"), "bands")["layout"])


def test_a_drift_alert_shows_the_daily_errors(owner_client, building):
    response = owner_client.get(f"/alerts/{drift(building).pk}/")

    assert len(traces_in(response, "total")["Forecast"]["y"]) == 8
    assert TAB in response.text


@pytest.mark.parametrize("url", ["/", "/buildings/", "/my-buildings/", "/alerts/"])
def test_pages_that_list_alerts_know_drift(admin_client, building, url):
    drift(building)

    assert "Model drift" in admin_client.get(url).text
