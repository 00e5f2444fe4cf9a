"""What keeps a large portfolio quick must give the results that one building at a time gives."""

from datetime import date

import numpy as np
import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from numpy.testing import assert_array_equal

from benchmarks.portfolio import copy_building
from buildings.alerts.models import Alert
from buildings.jobs.models import Job
from buildings.jobs.runner import run_job
from buildings.portfolio.models import Building
from buildings.portfolio.people import issue_token
from buildings.schedules import figures, monitoring
from buildings.schedules.capacity import capacity_table
from buildings.schedules.models import Schedule
from buildings.schedules.monitoring import monitor_building
from forecasting.series.grid import Grid
from tests.factories import HOUR, NOW, send

TODAY, LATER = date(2025, 6, 11), NOW + 4 * HOUR
GRID = Grid.of_days(TODAY, TODAY, "Europe/London", 60)


@pytest.fixture
def reporting(building):
    """Four buildings whose monitoring waits. The second has lost most of its load."""
    buildings = [building, *copy_building(building, range(3))]
    Job.objects.all().delete()
    for each, scale in zip(buildings, [1, 0.1, 1.3, 1], strict=True):
        send(each, NOW, LATER, scale=scale)
    Job.objects.exclude(kind="monitor").delete()
    return buildings


def outcome():
    actual_kw = capacity_table(Schedule.objects.all(), GRID).actual_kw
    return np.nan_to_num(actual_kw, nan=-1).tolist(), set(
        Alert.objects.values_list("building", "kind", "summary")
    )


def run(building):
    run_job(building.jobs.get().pk, lambda: LATER)
    return [each.jobs.get().state for each in Building.objects.order_by("pk")]


def test_one_job_monitors_the_others_that_wait_as_each_would_have_been(reporting):
    with transaction.atomic():
        for each in reporting:
            monitor_building(each, since=NOW, now=LATER)
        alone = outcome()
        transaction.set_rollback(True)
    assert outcome() != alone

    assert run(reporting[0]) == ["done"] * 4
    assert outcome() == alone
    assert reporting[1].alerts.get().kind == "shortfall"


def test_a_building_that_fails_holds_up_no_other_and_keeps_its_job(reporting, monkeypatch):
    alert = monitoring._alert

    def fail_for_one(evidence, now):
        if evidence.building == reporting[2]:
            raise ValueError("Broken")
        alert(evidence, now)

    monkeypatch.setattr(monitoring, "_alert", fail_for_one)

    assert run(reporting[0]) == ["done", "queued", "queued", "queued"]
    assert np.isnan(capacity_table(Schedule.objects.all(), GRID).actual_kw[:, 12]).tolist() == [
        False,
        True,
        True,
        True,
    ]
    run(reporting[2])
    assert reporting[2].jobs.get().error == "ValueError: Broken"


def test_a_job_that_looks_further_back_is_not_taken_along(reporting):
    reporting[1].jobs.update(arguments={"since": (NOW - HOUR).isoformat()})

    assert run(reporting[0]) == ["done", "queued", "done", "done"]


def test_an_alert_that_stays_open_costs_one_query_and_another_if_it_has_changed(reporting):
    def cost(now):
        with CaptureQueriesContext(connection) as queries:
            monitoring.monitor_buildings([reporting[1]], since=NOW, now=now)
        return sum(not query["sql"].startswith('UPDATE "schedules') for query in queries)

    quiet = cost(NOW + HOUR)
    cost(NOW + 3 * HOUR)
    assert reporting[1].alerts.get().kind == "shortfall"

    assert (cost(LATER), cost(LATER)) == (quiet + 2, quiet + 1)


def test_quiet_buildings_are_read_in_the_queries_of_one(building):
    def reads(buildings):
        with CaptureQueriesContext(connection) as queries:
            monitoring.monitor_buildings(buildings, since=NOW, now=NOW)
        return sum(query["sql"].startswith("SELECT") for query in queries)

    assert reads([building, *copy_building(building, range(3))]) == reads([building]) > 0


def test_kept_figures_follow_every_way_of_writing_and_unpack_only_what_changed(building, monkeypatch):
    copy_building(building, range(3))
    kept, unpack, unpacked = figures.KeptFigures(), figures._figures, []
    monkeypatch.setattr(figures, "_figures", lambda *row: unpacked.append(row) or unpack(*row))

    def unpacked_count():
        expected = capacity_table(Schedule.objects.all(), GRID)
        unpacked.clear()
        assert_array_equal(capacity_table(Schedule.objects.all(), GRID, kept).actual_kw, expected.actual_kw)
        return len(unpacked)

    assert [unpacked_count(), unpacked_count()] == [4, 0]
    schedule = building.schedules.get(day=TODAY)
    writes = [
        schedule.save,
        lambda: schedule.save(update_fields=["actual_kw"]),
        lambda: building.schedules.filter(day=TODAY).update(actual_kw=schedule.actual_kw),
    ]
    for kw, write in enumerate(writes):
        schedule.actual_kw = np.full(24, kw)
        write()
        assert unpacked_count() == 1
    with transaction.atomic():
        building.schedules.update(actual_kw=np.full(24, 9))
        assert unpacked_count() == 1
        transaction.set_rollback(True)
    assert unpacked_count() == 1
    schedule.delete()
    assert unpacked_count() == 0


def test_kept_figures_keep_to_their_limit(building, monkeypatch):
    monkeypatch.setattr(figures, "MOST_KEPT_BYTES", 2000)
    kept, today = figures.KeptFigures(), building.schedules.filter(day=TODAY)
    (first,) = kept(today)

    assert kept(today)[0] is first
    assert len(kept(building.schedules.all())) == building.schedules.count()
    assert kept(today)[0] is not first


def test_the_apis_lists_take_no_more_queries_as_the_portfolio_grows(building, staff, client):
    headers = {"Authorization": f"Bearer {issue_token(staff, now=NOW)}"}

    def cost(route):
        days = {"from": TODAY, "to": TODAY} if "schedule" in route else {}
        with CaptureQueriesContext(connection) as queries:
            answer = client.get(f"/api/v1/{route}/", days, headers=headers)
        assert answer.json()["results"]
        return sum("requestcount" not in query["sql"] for query in queries)

    routes = ["buildings", "resources", "schedules", "portfolio/schedule"]
    cost(routes[0])  # A token's first use is noted.
    before = list(map(cost, routes))
    copy_building(building, range(3))

    assert list(map(cost, routes)) == before
