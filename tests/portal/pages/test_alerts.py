from tests.factories import HOUR, NOW
from tests.portal.pages.reading import csv_rows


def test_acknowledging_returns_to_the_page_that_asked_but_never_to_another_site(world, as_):
    client, url = as_("owner"), world.url("alert-acknowledge")

    assert client.post(url, {"next": "/my-buildings/"}).url == "/my-buildings/"
    assert client.post(url, {"next": "//example.invalid/"}).url == world.url("alert")
    world.alert.refresh_from_db()
    assert world.alert.acknowledged_by == world.people["owner"]


def test_an_open_shortfall_leads_to_declaring_an_outage(world, as_):
    assert f'href="{world.url("building-declare")}"' in as_("staff").get(world.url("alert")).text


def test_a_snoozed_alert_goes_to_the_end_until_it_is_woken(world, as_):
    client = as_("staff")
    client.post(world.url("alert-snooze"), {"hours": 4})
    world.alert.refresh_from_db()
    last = csv_rows(client.get("/alerts/", {"download": "alerts"}))[-1]

    assert world.alert.snoozed_until == NOW + 4 * HOUR
    assert (last["site"], last["status"]) == ("mill-7", "snoozed")
    client.post(world.url("alert-snooze"), {"hours": 0})
    assert client.get(world.url("alert")).context["status"] == "open"


def test_a_note_is_shown_with_its_author(world, as_):
    response = as_("admin").post(world.url("alert-note"), {"text": "Boiler is off"}, follow=True)

    assert "Boiler is off</p><small>admin, Wed 11 Jun, 09:00 BST" in response.text


def test_the_list_filters_by_status_kind_and_building(as_):
    def sites(**query):
        return [row["site"] for row in csv_rows(as_("staff").get("/alerts/", query | {"download": "alerts"}))]

    assert sites() == ["portfolio", "mill-7", "bakery-9"]
    assert sites(q="bakery") == ["bakery-9"]
    assert sites(kind="silent") == []
    assert sites(show="resolved") == []
