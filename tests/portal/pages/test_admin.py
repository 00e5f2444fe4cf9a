import pytest
from django.urls import reverse

from buildings.jobs.models import Job
from buildings.portfolio.models import Building, PortfolioSettings, Programme, User
from tests.factories import NOW, make_building, run_jobs, scheduled_building


def send_form(client, url, **changes):
    """Send a form as the page filled it in, with some changes."""
    values = {field.name: field.value() for field in client.get(url).context["form"]} | changes
    return client.post(url, {name: value for name, value in values.items() if value is not None})


def planned_sites():
    return sorted(Job.objects.filter(kind="plan", state="queued").values_list("building__site", flat=True))


def test_a_new_building_gets_an_indicative_resource(admin_client):
    send_form(
        admin_client, "/admin/buildings/new/", name="Depot", site="depot", timezone="Asia/Tokyo", country="jp"
    )

    assert Building.objects.get(site="depot", country="JP").resources.get().is_indicative


@pytest.mark.parametrize(
    "changes",
    [{"timezone": "Mars/Base"}, {"site": "a/b"}, {"tolerance_kw": "inf"}, {"country": "ZZ"}, {"name": "a\0"}],
)
def test_a_bad_building_is_refused(admin_client, changes):
    fields = {"name": "Depot", "site": "depot", "timezone": "UTC"} | changes

    assert list(send_form(admin_client, "/admin/buildings/new/", **fields).context["form"].errors) == list(
        changes
    )


def test_editing_a_building_keeps_its_site_id_and_replans_it(admin_client):
    building = make_building("depot")
    send_form(admin_client, f"/admin/buildings/{building.pk}/", site="other", tolerance_pct=35)
    building.refresh_from_db()

    assert (building.site, building.tolerance_pct) == ("depot", 35)
    assert planned_sites() == ["depot"]


def test_a_building_is_deleted_only_when_its_site_id_is_typed(world, as_):
    client, url = as_("admin"), reverse("admin-building-remove", args=[scheduled_building("shed").pk])

    client.post(url, {"site": "bakery-9"})
    assert Building.objects.count() == 3
    client.post(url, {"site": "shed"})
    assert set(Building.objects.all()) == {world.mill, world.bakery}


def test_reviewing_a_resource_limits_its_drafts(world, as_):
    send_form(as_("admin"), world.url("admin-resource"), rated_kw=20, building=world.bakery.pk)
    run_jobs(NOW)
    world.draft.refresh_from_db()

    assert world.mill.resources.get().reviewed_by == world.people["admin"]
    assert (world.draft.scheduled_kw.max(), world.draft.indicative) == (20, False)


def test_a_battery_needs_its_limits_and_an_appliance_a_name_of_its_own(world, as_):
    client = as_("admin")
    battery = send_form(client, "/admin/resources/new/", building=world.mill.pk, name="Cells", kind="battery")
    twin = send_form(client, "/admin/appliances/new/", building=world.mill.pk, name="Chiller")

    assert set(battery.context["form"].errors) == {"rated_kw", "stored_kwh"}
    assert "already exists" in twin.text


def test_a_retired_resource_keeps_its_frozen_schedules(world, as_):
    response = as_("admin").post(world.url("admin-resource-remove"), follow=True)

    assert ">Retired<" in response.text
    assert {schedule.is_frozen for schedule in world.mill.schedules.all()} == {True}


def test_a_programme_in_use_replans_its_buildings_and_cannot_be_deleted(world, as_):
    client = as_("admin")
    send_form(client, world.url("admin-programme"), gate_time="12:30")

    assert planned_sites() == ["bakery-9", "mill-7"]
    assert "cannot be deleted" in client.post(world.url("admin-programme-remove"), follow=True).text
    assert Programme.objects.get().gate_time.hour == 12


def test_the_portfolios_tolerances_are_saved(admin_client):
    send_form(admin_client, "/admin/tolerances/", duration_minutes=60)

    assert PortfolioSettings.objects.get().duration_minutes == 60


def test_a_new_owner_can_sign_in_and_has_their_buildings(admin_client):
    building = make_building()
    fields = {"username": "kim", "role": "owner", "buildings": [building.pk]}

    assert "too short" in send_form(admin_client, "/admin/people/new/", new_password="x", **fields).text
    send_form(admin_client, "/admin/people/new/", new_password="long enough", **fields)
    assert admin_client.login(username="kim", password="long enough")
    assert list(User.objects.get(username="kim").buildings.all()) == [building]


def test_an_admin_can_demote_and_disable_others_but_not_themselves(admin_client, admin, staff):
    for person in (admin, staff):
        send_form(admin_client, f"/admin/people/{person.pk}/", role="owner", is_active=None)
        person.refresh_from_db()

    assert (admin.role, admin.is_active) == ("admin", True)
    assert (staff.role, staff.is_active) == ("owner", False)
