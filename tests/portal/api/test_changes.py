"""What the API changes, it changes as the pages do."""

from datetime import UTC, datetime

from django.db import transaction

from buildings.jobs.models import Job
from buildings.portfolio.appliance_types import defaults_of
from buildings.portfolio.models import Building
from portal.api.urls import urlpatterns
from tests.factories import DAY, HOUR, NOW, make_building
from tests.portal.access.api_routes import CHANGES


def send(api, url, method="post", **body):
    url = url if url.startswith("/") else f"/api/v1/{url}"
    return getattr(api, method)(url, body, format="json").json()


def test_every_patch_and_delete_is_for_whom_the_table_says(world, as_):
    def status(api, route, method):
        with transaction.atomic():
            response = getattr(api, method)(world.url(route))
            transaction.set_rollback(True)
        return response.status_code

    methods = [(each, method) for each in urlpatterns for method in ("patch", "delete")]
    assert set(CHANGES) == {
        (f"api:{each.name}", method) for each, method in methods if hasattr(each.callback.cls, method)
    }
    for role in world.people:
        api = as_(role)
        assert {key: status(api, *key) for key in CHANGES} == {
            key: getattr(CHANGES[key], role) for key in CHANGES
        }


def test_a_building_is_added_changed_and_deleted(api_as, admin):
    api, mill = api_as(admin), {"site": "mill", "name": "Mill", "timezone": "Europe/London"}

    added = send(api, "buildings/", **mill, country="gb", subdivision="Scotland")
    assert (added["country"], added["subdivision"]) == ("GB", "SCT")
    assert api.get("/api/v1/resources/?site=mill&indicative=true").json()["results"]
    assert list(send(api, "buildings/", **mill)["fields"]) == ["site"]
    assert send(api, "buildings/mill/", "patch", latitude=55.9) == added | {"latitude": 55.9}
    for bad in ({"timezone": "Mars"}, {"site": "barn"}, {"latitude": 91}, {"tolerance_kw": -1}):
        assert list(send(api, "buildings/mill/", "patch", **bad)["fields"]) == list(bad)
    assert api.delete("/api/v1/buildings/mill/").status_code == 204
    assert not Building.objects.exists()


def test_a_resource_keeps_what_is_left_out_and_is_planned_again(api_as, admin):
    api, battery = (
        api_as(admin),
        {"site": make_building().site, "name": "Cells", "kind": "battery", "rated_kw": 50},
    )

    assert list(send(api, "resources/", **battery)["fields"]) == ["stored_kwh"]
    added = send(api, "resources/", **battery, stored_kwh=80, weekdays=[0, 4], available_from="08:30")
    Job.objects.all().delete()
    assert (added["indicative"], added["weekdays"], added["available_from"]) == (False, [0, 4], "08:30:00")
    assert send(api, f"resources/{added['id']}/", "patch", rated_kw=0) == added | {"rated_kw": 0}
    assert Job.objects.filter(kind="plan").exists()


def test_an_appliances_type_fills_in_what_is_left_out(api_as, admin):
    api, fridge = api_as(admin), {"site": make_building().site, "name": "Fridge", "type": "fridge"}

    added = send(api, "appliances/", **fridge, rebound_pct=0)

    assert added.items() >= (defaults_of("fridge") | {"rebound_pct": 0, "condition": "no_readings"}).items()
    assert send(api, "appliances/", **fridge)["code"] == "invalid"
    assert send(api, f"appliances/{added['id']}/", "patch", name="Cooler") == added | {"name": "Cooler"}
    assert api.get("/api/v1/resources/?kind=appliances").json()["results"]


def test_an_owner_declares_on_their_own_buildings_clock(world, as_):
    period = {"start": "2030-07-01T00:00", "end": "2030-07-02T00:00"}
    closure, outage = {"site": world.mill.site, "kind": "closure"}, {"resource": world.draft.resource_id}
    owner, other = as_("owner"), as_("other")

    for route, what in (("exclusions/", closure), ("outages/", outage)):
        made = send(owner, route, **what, **period)
        assert datetime.fromisoformat(made["start"]) == datetime(2030, 6, 30, 23, tzinfo=UTC)
        assert owner.get(f"/api/v1/{route}?from=2030-07-01&to=2030-07-01").json()["results"] == [made]
        for days in ("from=2030-07-02", "from=2030-06-30&to=2030-06-30"):
            assert owner.get(f"/api/v1/{route}?{days}").json()["results"] == []
        assert send(other, route, **what, **period)["code"] == "not_found"
        assert list(send(owner, route, **what, start=period["end"], end=period["start"])["fields"]) == ["end"]
    assert (
        send(owner, f"exclusions/{world.mill.exclusions.get(kind='event').pk}/", "delete")["code"]
        == "refused"
    )


def test_a_draft_is_overridden_until_it_is_frozen(world, as_):
    api, url, start = as_("staff"), world.url("api:day-schedule"), world.draft.start
    order = {"kw": 12.5, "reason": "Works", "end": start + 2 * HOUR}

    changed = send(api, f"{url}override/", **order)

    assert [row["scheduled_kw"] == 12.5 for row in changed["intervals"][:3]] == [True, True, False]
    assert [(each["made_by"], each["reason"]) for each in changed["overrides"]] == [("staff", "Works")]
    assert "Someone else" in send(api, f"{url}override/", **order, version=1)["detail"]
    assert list(send(api, f"{url}override/", **order, start=start + HOUR / 2)["fields"]) == ["start"]
    assert send(api, f"{url}freeze/")["status"] == "frozen"
    assert "frozen" in send(api, f"{url}override/", **order)["detail"]


def test_a_nomination_is_accepted_only_as_seen(world, as_):
    api, url, suggested_kw = as_("staff"), world.url("api:nomination"), world.nomination.suggested_kw

    assert send(api, f"{url}accept/", suggested_kw=suggested_kw + 1)["code"] == "conflict"
    assert send(api, f"{url}accept/", suggested_kw=suggested_kw)["kw"] == suggested_kw
    changed = send(api, f"{url}override/", kw=0, reason="Holiday")
    assert [each["kind"] for each in changed["decisions"]] == ["accepted", "overridden"]
    assert {share["kw"] for share in changed["shares"]} == {0}


def test_an_alert_is_taken_snoozed_and_noted(world, as_):
    api, url = as_("staff"), world.url("api:alert")

    assert send(as_("owner"), f"{url}acknowledge/")["status"] == "acknowledged"
    assert datetime.fromisoformat(send(api, f"{url}snooze/", hours=24)["snoozed_until"]) == NOW + DAY
    assert send(api, f"{url}snooze/", hours=0)["status"] == "acknowledged"
    note = send(api, f"{url}notes/", text="Chiller <b>off</b>")
    assert api.get(f"{url}notes/").json()["results"][-1] == note
    assert (note["made_by"], note["text"]) == ("staff", "Chiller <b>off</b>")


def test_a_building_is_taken_out_of_an_event_and_put_back(world, as_):
    api = as_("staff")

    def state(event):
        return {call["site"]: call["status"] for call in event["calls"]}[world.mill.site]

    assert state(send(api, world.url("api:event-release"))) == "released"
    assert list(send(api, world.url("api:event-calls"), sites=["nowhere"])["fields"]) == ["sites[0]"]
    assert state(send(api, world.url("api:event-calls"), sites=[world.mill.site])) == "accepted"
