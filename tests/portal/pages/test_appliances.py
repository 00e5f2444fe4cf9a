"""The Appliances tab, an appliance's page and form, and the plan on a call's page."""

import numpy as np
import pytest
from django.urls import reverse

from buildings.appliances.pauses import plan_pauses
from buildings.portfolio.models import Appliance, Building
from portal.charts.appliances import known_sum, layers_of
from portal.views.appliances.plan import plan_context
from tests.buildings.appliances.kitchen import add, cycling, empty_building, make_kitchen, plug_in
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW, make_user, run_jobs
from tests.portal.pages.reading import csv_rows, download_urls, figure_in, traces_in
from tests.portal.pages.test_admin import send_form
from tests.portal.pages.test_every_page import MARKUP, query_counts

TAB = "/buildings/kitchen/appliances/"


@pytest.fixture
def kitchen(db):
    return make_kitchen()


@pytest.fixture
def owner_client(client, kitchen):
    client.force_login(make_user("chef", "owner", [kitchen.site]))
    return client


@pytest.fixture
def call(kitchen):
    kitchen.resources.update(reviewed_at=NOW - DAY)
    event = make_event([kitchen], NOW + 3 * HOUR, now=NOW, hours=1, target_kw=0.8)
    run_jobs(NOW)
    return event.calls.get()


def page_of(kitchen, name):
    return reverse("building-appliance", args=[kitchen.site, kitchen.appliances.get(name=name).pk])


def rows_by_name(client):
    return {row["name"]: row for row in csv_rows(client.get(TAB, {"download": "appliances"}))}


def test_the_tab_stacks_each_load_and_only_the_flexibility_that_there_is(owner_client):
    response, rows = owner_client.get(TAB), rows_by_name(owner_client)

    assert set(traces_in(response, "load")) == {"Oven", "Fish", "Meat", "Wine"}
    assert traces_in(response, "load")["Oven"]["y"][0] == pytest.approx(2, rel=0.1)
    assert set(traces_in(response, "flexibility")) == {"Fish, shed", "Meat, shed", "Wine, shed"}
    assert float(rows["Fish"]["offer_kw"]) == pytest.approx(1 / 3, rel=0.1)
    assert (rows["Fish"]["limits"], rows["Fish"]["cut_minutes"]) == ("Off for 20 min; rests 2 h", "20")
    assert rows["Oven"]["offer_kw"] == "0"


def test_what_comes_back_is_shifted_and_the_rest_is_shed(owner_client, kitchen):
    kitchen.appliances.filter(name="Fish").update(rebound_pct=75)

    traces = traces_in(owner_client.get(TAB), "flexibility")

    assert traces["Fish, shifted"]["y"][-1] == pytest.approx(3 * traces["Fish, shed"]["y"][-1], rel=0.05)


def test_a_day_without_readings_is_a_gap_and_a_new_appliance_is_unknown(owner_client, kitchen):
    fresh = add(kitchen, "Dessert")

    response = owner_client.get(TAB, {"day": (NOW - DAY).date()})

    assert traces_in(response, "load")["Oven"]["y"][0] is None
    assert "Dessert" not in traces_in(response, "load")
    assert [rows_by_name(owner_client)["Dessert"][field] for field in ("status", "load_kw")] == [
        "no readings",
        "",
    ]
    assert reverse("building-appliance-import", args=[kitchen.site, fresh.pk]) in response.text


def test_a_wrong_unit_is_named_with_its_cure_and_does_not_flatten_the_chart(owner_client, kitchen):
    add(kitchen, "Dessert", readings=cycling(NOW - 6 * HOUR, NOW, 3000))
    assert "The first forecast of 1 appliance is being made" in owner_client.get(TAB).text
    run_jobs(NOW)

    response = owner_client.get(TAB)

    assert "Watts may have been taken as kW. Correct the unit" in response.text
    assert "is being made" not in response.text
    assert "Dessert" not in traces_in(response, "load")
    assert response.context["load_kw"] == pytest.approx(5, rel=0.1)


def test_an_appliances_page_has_both_forecasts_its_cycles_and_why_persistence_serves(owner_client, kitchen):
    response = owner_client.get(page_of(kitchen, "Fish"))

    for chart in ("day-ahead", "hour-ahead"):
        assert {"Metered", "Forecast"} <= set(traces_in(response, chart))
    figures = {name: value for name, value, _ in response.context["cycle_figures"]}
    assert (figures["ON power"], figures["ON for"], figures["OFF for"]) == ("3.0 kW", "10 min", "20 min")
    assert sum(figure_in(response, "seconds")["data"][0]["y"]) == pytest.approx(20 * 60, rel=0.15)
    assert "too little data" in response.text
    assert [
        row["horizon"] for row in csv_rows(owner_client.get(f"{page_of(kitchen, 'Fish')}?download=accuracy"))
    ] == [
        "A day ahead",
        "An hour ahead",
    ]


def test_another_buildings_appliance_is_not_found(owner_client, kitchen):
    other = Building.objects.create(site="other", name="Other", timezone="UTC").appliances.create(name="Pump")

    assert [owner_client.get(f"{TAB}{other.pk}/{end}").status_code for end in ("", "import/")] == [404, 404]


def test_a_call_says_what_to_pause_and_when_to_restart_it(owner_client, call):
    response = owner_client.get(reverse("call", args=[call.pk]))

    pauses = call.pause_plan.pauses.all()
    assert len(pauses) == 3
    assert [name for name, _ in response.context["lanes"]] == [pause.name for pause in pauses]
    start, end = (f"{moment + HOUR:%H:%M}" for moment in (pauses[0].start, pauses[0].end))  # Summer time.
    assert f"At {start}: Pause {pauses[0].name}<small>Restart it at {end}." in response.text
    assert min(traces_in(response, "plan")["Cut"]["y"]) < -0.8


def test_a_building_that_leaves_a_running_event_is_told_to_restart_what_it_paused(call):
    now = call.event.start + HOUR / 6
    call.state = call.State.DECLINED
    call.save()
    assert not plan_context(call, now)

    plan_pauses(call, now)

    context = plan_context(call, now)
    assert "Restart those that are still paused" in context["plan"].statement
    assert [pause.end for pause in context["pauses"].rows] == [now + HOUR / 60]


def test_names_stay_text_and_more_appliances_take_no_more_queries(owner_client, kitchen, call):
    fish = page_of(kitchen, "Fish")
    kitchen.appliances.filter(name="Fish").update(name=MARKUP)
    call.pause_plan.pauses.update(name=MARKUP)
    pages = [TAB, fish, reverse("call", args=[call.pk])]
    responses, before = [owner_client.get(url) for url in pages], query_counts(owner_client, pages)

    for number in range(3):
        plug_in(add(kitchen, f"Extra {number}"), cycling(NOW - HOUR, NOW))

    assert query_counts(owner_client, pages) == before
    assert not [response for response in responses if "<img src=x" in response.text]
    assert "<img" not in str(figure_in(responses[0], "load"))
    tables = [csv_rows(owner_client.get(url)) for response in responses for url in download_urls(response)]
    assert not [
        cell for rows in tables for row in rows for cell in (*row, *row.values()) if cell.startswith("=")
    ]


def test_thirty_appliances_share_eight_colours():
    layers = layers_of({pk: f"Plug {pk}" for pk in range(30)}, {pk: pk for pk in range(30)})

    assert [layer.name for layer in layers[::7]] == ["Plug 29", "23 others"]
    assert len({layer.meaning for layer in layers}) == len(layers) == 8
    np.testing.assert_array_equal(known_sum([np.array([1, np.nan]), np.array([np.nan, np.nan])]), [1, np.nan])


def test_without_a_script_the_type_fills_what_was_left_empty(admin_client):
    fields = {"building": empty_building().pk, "name": "Ice cream", "type": "freezer", "rest_minutes": 0}

    send_form(admin_client, "/admin/appliances/new/", **fields)

    saved = Appliance.objects.get()
    assert (saved.flexibility, saved.longest_off_minutes, saved.rest_minutes) == ("both", 30, 0)
    assert saved.building.resources.get().kind == "appliances"


def test_without_a_script_a_change_of_type_can_bring_its_defaults(admin_client):
    appliance = add(empty_building(), "Thing", "fridge", longest_off_minutes=5)

    send_form(
        admin_client, f"/admin/appliances/{appliance.pk}/", type="dishwasher", flexibility="", rest_minutes=7
    )

    appliance.refresh_from_db()
    assert (appliance.flexibility, appliance.longest_off_minutes, appliance.rest_minutes) == (
        "shiftable",
        60,
        7,
    )


def test_a_shiftable_appliance_needs_its_longest_off_time(admin_client):
    appliance = add(empty_building(), "Thing", "fridge")

    response = send_form(admin_client, f"/admin/appliances/{appliance.pk}/", longest_off_minutes="")

    assert list(response.context["form"].errors) == ["longest_off_minutes"]
