import numpy as np
import pytest

from buildings.advice import triggers
from buildings.advice.models import Plan, Preferences
from buildings.portfolio.people import issue_token
from buildings.schedules.availability import is_advised
from buildings.tariffs.models import Supply, Tariff
from buildings.tariffs.service import put_on_tariff
from tests.buildings.advice.office import (
    START,
    STEP,
    called,
    declared_office,
    fitted_office,
    live_until,
    send,
    work,
)
from tests.factories import DAY, NOW, make_building
from tests.portal.pages.reading import csv_rows, traces_in

PAGE = "/buildings/tower/advice/"
MARKUP = "=1<img src=x>"


@pytest.fixture
def office(db):
    return fitted_office()


@pytest.fixture
def theirs(office, owner, client):
    owner.buildings.add(office)
    client.force_login(owner)
    return client


def add_strategy(client, office, name="Dim", **fields):
    lights = office.controls.get(column="lights").pk
    form = {"name": name, "release_minutes": 30, "minute_1": 0, f"value_1_{lights}": 75}
    return client.post(
        f"{PAGE}strategies/new/", form | {key.format(lights): each for key, each in fields.items()}
    )


def test_a_running_event_shows_what_to_apply_on_both_pages_and_in_the_api(office, theirs, owner, clock):
    event = called(office)
    live_until(office, START + STEP)
    clock.move_to(START + STEP)
    answer = theirs.get(
        "/api/v1/buildings/tower/advice/", headers={"Authorization": f"Bearer {issue_token(owner, now=NOW)}"}
    ).json()
    lights = answer["set_points"][0]

    assert (answer["status"], answer["stale"], answer["valid_until"]) == (
        "event",
        False,
        "2025-06-11T14:00:00+01:00",
    )
    assert (lights["column"], lights["usual"], answer["event"]["id"]) == ("lights", 100, event.pk)
    assert answer["plan"][0]["set_points"]["lights"] == lights["value"] < 90
    assert answer["plan"][-1]["set_points"] == {"lights": 100, "fans": 100}
    assert "Lights" in " ".join(answer["reasons"])
    assert f"Lights {lights['value']:.0f}%" in theirs.get("/advice/").text
    assert "Apply these set points now" in theirs.get(PAGE).text
    assert f"{PAGE}?call={event.calls.get().pk}" in theirs.get(f"/calls/{event.calls.get().pk}/").text
    first = next(row for row in csv_rows(theirs.get(f"{PAGE}?download=advice")) if row["phase"] == "event")
    assert first["advised_1"] == first["applied_1"] != ""


def test_the_api_says_why_there_is_no_advice(office, staff, client):
    make_building("bare")
    headers = {"Authorization": f"Bearer {issue_token(staff, now=NOW)}"}
    idle, bare = (
        client.get(f"/api/v1/buildings/{site}/advice/", headers=headers).json() for site in ("tower", "bare")
    )

    assert (idle["status"], idle["set_points"], idle["plan"], idle["event"]) == ("none", [], [], None)
    assert "No event" in idle["detail"]
    assert "no controls" in bare["detail"]


def test_a_what_if_is_worked_out_by_a_worker_and_ranks_the_strategies(office, theirs):
    office.zones.update(name=MARKUP)
    add_strategy(theirs, office, MARKUP)
    window = {"start": "2025-06-12T14:00", "end": "2025-06-12T16:00", "comfort_weight": 0}
    address = theirs.post(f"{PAGE}what-if/", window).url
    assert "Working it out" in theirs.get(address).text

    work(NOW)
    page, (advised, strategy) = theirs.get(address), csv_rows(theirs.get(f"{address}&download=options"))
    (zone,) = csv_rows(theirs.get(f"{address}&download=zones"))

    assert "If there were an event on Thu 12 Jun, 14:00 BST" in page.text
    assert "<img src=x" not in page.text
    assert "<img" not in str([traces_in(page, name) for name in ("load", "zones")])
    assert [advised[f"rank_by_{by}"] for by in ("shed", "comfort", "money")] == ["1", "2", "1"]
    assert strategy["name"] == f"'{MARKUP}"
    assert len(traces_in(page, "curve")["Most for that discomfort"]["y"]) > 5
    assert float(zone["warmest_c"]) == pytest.approx(24.6, abs=0.2)
    assert float(zone["pmv"]) == pytest.approx(-0.3, abs=0.05)  # At 23 °C, once it is over.


def test_a_question_that_no_worker_answers_says_so(theirs, clock):
    window = {"start": "2025-06-12T14:00", "end": "2025-06-12T16:00", "comfort_weight": 0}
    address = theirs.post(f"{PAGE}what-if/", window).url
    clock.shift(STEP)

    assert "No worker has answered" in theirs.get(address).text


def test_a_day_plan_keeps_under_its_bound_and_saves_money(office, theirs):
    asked = {"day": "2025-06-12", "comfort_weight": 50, "most_kw": 210}
    assert "needs a tariff" in theirs.post(f"{PAGE}day/", asked).text
    tariff = Tariff.objects.create(name="Flat", currency="GBP", standard_price_per_kwh=0.2)
    Supply.objects.create(building=office, tariff=tariff)

    address = theirs.post(f"{PAGE}day/", asked | {"most_kw": 180}).url
    work(NOW)
    loads_kw = np.array([float(row["load_kw"]) for row in csv_rows(theirs.get(f"{address}&download=steps"))])

    assert "This plan saves about £" in theirs.get(address).text
    assert 170 < loads_kw[20:34].max() < 182
    put_on_tariff(office, None, now=NOW)
    work(NOW)
    assert "This plan saves" not in theirs.get(address).text


@pytest.mark.parametrize(
    ("form", "fields", "message"),
    [
        ("what-if", {"start": "2025-06-10T14:00", "end": "2025-06-10T16:00"}, "within the next 8 days"),
        ("what-if", {"start": "2025-06-12T14:00", "end": "2025-06-12T13:00"}, "must end after it starts"),
        (
            "what-if",
            {"start": "2025-06-12T14:00", "end": "2025-06-12T16:00", "target_kw": "nan"},
            "Enter a number",
        ),
        ("day", {"day": "9999-12-31"}, "one of the next 8 days"),
        ("day", {"day": "2025-06-12", "least_kw": 9, "most_kw": 5}, "must be above the lowest"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(theirs, form, fields, message):
    assert message in theirs.post(f"{PAGE}{form}/", fields | {"comfort_weight": 0}).text
    assert not Plan.objects.exists()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"value_1_{}": 20}, "greater than or equal to 60"),
        ({"value_1_{}": ""}, "Give at least one control a value"),
        ({"value_2_{}": 80}, "Say when this stage begins"),
        ({"minute_2": 0}, "begins at the same time"),
        ({"name": "Taken"}, "already has a strategy of that name"),
    ],
)
def test_a_strategy_that_makes_no_sense_is_refused(office, theirs, fields, message):
    add_strategy(theirs, office, "Taken")

    assert message in add_strategy(theirs, office, **fields).text
    assert office.strategies.count() == 1


def test_a_strategy_is_stored_in_order_changed_and_removed(office, theirs):
    add_strategy(theirs, office, minute_1=60, minute_2=0, **{"value_2_{}": 90})
    address = f"/advice/strategies/{office.strategies.get().pk}/"
    assert "From the start: Lights 90%.</div><div>After 60 min: Lights 75%." in theirs.get(PAGE).text

    shown = {field.name: field.value() for field in theirs.get(address).context["form"]}
    theirs.post(
        address, {name: each for name, each in shown.items() if each is not None} | {"name": "Dimmer"}
    )
    assert (office.strategies.get().name, len(office.strategies.get().stages)) == ("Dimmer", 2)

    theirs.post(f"{address}remove/")
    assert not office.strategies.exists()


def test_only_staff_choose_the_model(office, theirs, staff):
    form = {"goal": "most", "yardstick": "programme", "comfort_weight": 2, "method": "mbcrt"}
    theirs.post(f"{PAGE}goal/", form)
    assert Preferences.objects.values_list("goal", "method").get() == ("most", "mbcrf")

    theirs.force_login(staff)
    theirs.post(f"{PAGE}goal/", form)
    assert Preferences.objects.get().method == "mbcrt"
    assert office.jobs.filter(kind=triggers.FIT).exists()


def test_too_little_variation_leads_to_test_days_that_become_outages(admin_client):
    building, address = declared_office(), f"{PAGE}test-days/"
    send(building, NOW - 10 * DAY, NOW)
    building.exclusions.create(kind="closure", start=NOW + 1.5 * DAY, end=NOW + 2.6 * DAY)
    assert "Learning" in admin_client.get(PAGE).text
    work(NOW)
    page = admin_client.get(PAGE).text
    assert page.count("Learning needs 24 moves") == 2
    assert address in page

    offered = csv_rows(admin_client.get(f"{address}?download=test-days"))
    for _ in range(2):
        admin_client.post(address)
    days = sorted({row["timestamp"][:10] for row in offered})

    assert days[:4] == ["2025-06-16", "2025-06-18", "2025-06-20", "2025-06-24"]
    assert [
        str(each.start.date()) for each in building.exclusions.filter(kind="outage").order_by("start")
    ] == days
    assert csv_rows(admin_client.get(f"{address}?download=test-days")) == offered


def test_test_days_that_are_too_short_are_refused(office, theirs):
    wish = {"first_day": "2025-06-20", "days": "all", "opens": "09:00", "closes": "10:00"}

    page = theirs.post(
        f"{PAGE}test-days/", wish | {"controls": office.controls.first().pk, "show": ""}, follow=True
    )

    assert "A test day needs at least" in page.text
    assert "Take up these days" not in page.text


def test_without_controls_both_pages_say_where_to_declare_them(admin_client):
    make_building("bare")

    for address in ("/advice/", "/buildings/bare/advice/", "/buildings/bare/advice/test-days/"):
        assert "Open the Controls tab" in admin_client.get(address).text


def test_an_admin_makes_a_resource_follow_the_advice_and_undoes_it(office, admin_client):
    resource = office.resources.get()
    address = f"/admin/resources/{resource.pk}/"
    form = {
        "name": "Set points",
        "programme": resource.programme_id,
        "kind": "flexible_load",
        "weekdays": [0, 1],
    }
    form |= {"share_pct": 80, "floor_kw": 0, "available_from": "00:00", "available_until": "00:00"}

    admin_client.post(address, form | {"follows_advice": "on"})
    assert "Sheds 80% of what the advisor says" in admin_client.get("/buildings/tower/resources/").text
    assert office.jobs.filter(kind=triggers.SHED).exists()

    admin_client.post(address, form)
    assert not is_advised(office.resources.get())


def test_the_report_lists_what_was_advised_to_those_who_may_see_it(world, as_):
    address = f"{world.url('event-report')}?download=advice"
    (row,) = csv_rows(as_("owner").get(address))

    assert (row["advised_1"], row["applied_1"]) == ("55", "")
    assert as_("other").get(address).status_code == 404
