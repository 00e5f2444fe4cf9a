import pytest
from django.urls import reverse
from rest_framework.test import APIClient

from buildings.alerts.models import Alert
from buildings.errors import InputError
from buildings.jobs.models import Job
from buildings.jobs.queue import start_minute
from buildings.keeping.archiving import archive, bring_back, delete_or_archive
from buildings.portfolio.people import issue_token
from buildings.programmes.in_force import enrolled_resources
from buildings.schedules.planning import make_plan, plan_and_save, save_plan
from buildings.settlements.catch_up import settle_due
from buildings.settlements.models import Line
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs, scheduled_building, send


@pytest.fixture
def mill(world):
    """It has been paid for an event, and is in none that is still to come."""
    return world.mill


def test_a_building_in_an_event_that_is_not_over_stays(world):
    make_event([world.mill], NOW + 5 * DAY, now=NOW)

    with pytest.raises(InputError, match="which is not over"):
        delete_or_archive(world.mill, NOW)

    assert world.mill.resources.filter(retired_at=None).exists()


def test_an_archived_building_leaves_the_lists_and_stays_in_the_earnings(world, mill, as_):
    lines, frozen = list(Line.objects.values()), set(mill.schedules.exclude(frozen_at=None))
    address = reverse("admin-building-remove", args=[mill.pk])
    lists = ["buildings", "schedule", "admin-buildings", "admin-resources", "admin-appliances"]
    assert f"Archive {mill.name}?" in as_("admin").get(address).text
    assert all(mill.name in as_("admin").get(reverse(route)).text for route in lists)

    as_("admin").post(address, {"site": mill.site})
    assert f"Archived {mill.name}" in as_("admin").get(reverse("admin-buildings-archived")).text

    assert not [route for route in lists if mill.name in as_("admin").get(reverse(route)).text]
    assert mill.name not in as_("owner").get(reverse("my-buildings")).text
    for person in ("owner", "staff"):
        assert mill.name in as_(person).get(world.url("statement")).text
        assert "Archived" in as_(person).get(world.url("building")).text
    settle_due(NOW)
    assert list(Line.objects.values()) == lines
    assert set(mill.schedules.all()) == frozen
    assert not mill.alerts.unresolved().exists()
    assert not enrolled_resources(world.draft.programme, NOW.date()).filter(building=mill).exists()

    as_("admin").post(reverse("admin-building-bring-back", args=[mill.pk]))

    assert mill.name in as_("admin").get(reverse("buildings")).text


def test_the_api_archives_what_it_cannot_delete_and_brings_it_back(world, mill):
    api = APIClient(headers={"Authorization": f"Bearer {issue_token(world.people['admin'], now=NOW)}"})
    address = f"/api/v1/buildings/{mill.site}/"
    make_building("shed")

    def listed(query=""):
        return [row["site"] for row in api.get(f"/api/v1/buildings/{query}").json()["results"]]

    assert api.delete("/api/v1/buildings/shed/").status_code == 204
    assert api.delete(address).json()["archived_at"]
    assert (listed(), listed("?archived=true")) == ([world.bakery.site], [mill.site])
    assert api.patch(address, {"archived": False}, format="json").json()["archived_at"] is None
    assert mill.site in listed()


def test_nothing_is_planned_or_raised_while_archived_and_no_gate_of_that_time_is_caught_up(db):
    office, later = scheduled_building(days=10), NOW + 3 * DAY
    retired = office.resources.create(programme=office.resources.get().programme, retired_at=NOW - DAY)
    under_way = make_plan(office, NOW)
    archive(office, NOW)
    promised, forecast_count = set(office.schedules.all()), office.meters.get().forecasts.count()

    save_plan(under_way, NOW)
    send(office, NOW, NOW + HOUR)
    run_jobs(NOW + HOUR)
    start_minute(later)
    run_jobs(later)

    assert (set(office.schedules.all()), office.meters.get().forecasts.count()) == (promised, forecast_count)
    assert not Alert.objects.unresolved().exists()
    assert not Job.objects.filter(building=office, created_at=later).exists()

    bring_back(office, later)
    plan_and_save(office, later)

    assert office.resources.exclude(retired_at=None).get() == retired
    assert set(office.schedules.exclude(frozen_at=None)) == promised
    assert office.schedules.filter(frozen_at=None).exists()
