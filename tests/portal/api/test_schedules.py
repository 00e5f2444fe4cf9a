import pytest

from tests.factories import HOUR, NOW, office_load, scheduled_building

TODAY = {"from": "2025-06-11", "to": "2025-06-11"}


@pytest.fixture(autouse=True)
def building(db):
    return scheduled_building()


def rows(api, path, query=TODAY):
    return api.get(f"/api/v1/{path}/schedule/", query).json()["results"]


def test_a_buildings_day_has_its_promise_and_what_is_known_so_far(api, building):
    schedule, day = building.schedules.get(day="2025-06-11"), rows(api, "buildings/office")

    assert [row["scheduled_kw"] for row in day] == pytest.approx(schedule.scheduled_kw)
    assert [row["actual_kw"] for row in day] == [*office_load(NOW - 9 * HOUR, NOW).values, *[None] * 15]
    assert (day[0]["timestamp"], day[0]["minutes"]) == ("2025-06-11T00:00:00+01:00", 60)
    assert {(row["model"], row["frozen"]) for row in day} == {(schedule.model, True)}


def test_without_dates_it_runs_from_yesterday_to_a_week_ahead(api):
    week = rows(api, "buildings/office", {})

    assert (week[0]["timestamp"][:13], week[-1]["timestamp"][:13]) == ("2025-06-10T00", "2025-06-18T23")


def test_days_without_a_schedule_have_no_rows(api):
    assert rows(api, "portfolio", {"from": "2020-01-01", "to": "2020-01-02"}) == []


def test_the_portfolio_is_the_sum_of_what_the_caller_may_see(api, api_as, owner, building):
    for site in ("east", "west"):
        scheduled_building(site, timezone="Europe/Paris")
    owner.buildings.add(building)
    noon = "2025-06-11T12:00:00+02:00"

    whole, own = rows(api, "portfolio"), rows(api_as(owner), "portfolio")

    office, east = rows(api, "buildings/office"), rows(api, "buildings/east")
    assert whole[12]["timestamp"] == east[12]["timestamp"] == noon
    assert whole[12]["scheduled_kw"] == pytest.approx(
        office[11]["scheduled_kw"] + 2 * east[12]["scheduled_kw"]
    )
    assert [(row["timestamp"], row["scheduled_kw"]) for row in own] == [
        (row["timestamp"], row["scheduled_kw"]) for row in office
    ]
