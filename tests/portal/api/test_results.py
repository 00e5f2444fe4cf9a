"""What the API gives of forecasts, baselines and money, and what its lists cost."""

from decimal import Decimal

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from buildings.appliances.models import PausePlan
from buildings.forecasts.models import ApplianceCheck
from buildings.forecasts.stored import forecast_over
from buildings.portfolio.models import Programme
from buildings.settlements.catch_up import settle_due
from forecasting.series.grid import Grid
from portal.api.urls import urlpatterns
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW


def rows(api, url, **query):
    return api.get(url, query).json()["results"]


def test_a_forecast_is_the_stored_one_beside_the_meter(world, as_):
    day = NOW.date() - DAY
    stored = forecast_over(
        world.mill.meters.get(kind="total"), Grid.of_days(day, day, world.mill.timezone, 60)
    )

    found = rows(as_("owner"), world.url("api:forecast"), **{"from": day, "to": day})
    metered = rows(as_("owner"), world.url("api:readings"), **{"from": day, "to": day})

    assert [row["kw"] for row in found] == pytest.approx(stored.kw.tolist())
    assert [row["timestamp"] for row in found] == [row["timestamp"] for row in metered]
    assert [row["metered_kw"] for row in found] == pytest.approx([row["kw"] for row in metered])


def test_an_appliance_has_forecasts_and_flexibility(world, as_):
    api, url, start = as_("admin"), world.url("api:appliance"), NOW.replace(minute=0, second=0) + HOUR
    meter = world.mill.meters.get(kind="appliance")
    meter.forecasts.all().delete()
    world.mill.appliances.update(flexibility="reducible", reducible_pct=25)
    ApplianceCheck.objects.all().delete()
    for hour_ahead, minutes, kw in ((False, 30, [8.0] * 2), (True, 5, [6.0] * 12)):
        figures = {"kw": kw, "p10_kw": kw, "p90_kw": kw, "minutes": minutes, "hour_ahead": hour_ahead}
        meter.forecasts.create(origin=start, start=start, end=start + HOUR, made_at=NOW, **figures)

    assert [(row["minutes"], row["kw"]) for row in rows(api, f"{url}forecast/")] == [(30, 8)] * 2
    assert [(row["minutes"], row["kw"]) for row in rows(api, f"{url}forecast/", horizon="hour")] == [
        (5, 6)
    ] * 12
    assert rows(api, f"{url}flexibility/")[0]["cut_kw"] == 2


def test_a_settlement_leads_to_the_baseline_that_it_paid_on(world, as_):
    api = as_("owner")
    settlement, whole = (each.get(world.url("api:settlement")).json() for each in (api, as_("staff")))
    (own,) = settlement["deliveries"]

    baseline = api.get(f"/api/v1/baselines/{own['baseline']}/").json()

    assert (settlement["energy_amount"], settlement["delivered_kwh"]) == (None, None)
    assert Decimal(whole["energy_amount"]) == sum(
        Decimal(each["energy_amount"]) for each in whole["deliveries"]
    )
    assert baseline["intervals"][0]["timestamp"] == own["intervals"][0]["timestamp"]
    assert baseline["intervals"][0]["baseline_kw"] == pytest.approx(
        own["intervals"][0]["baseline_kw"], abs=0.01
    )
    assert baseline["id"] in [row["id"] for row in rows(api, "/api/v1/baselines/", event=world.past_event.pk)]
    assert rows(api, "/api/v1/baselines/", event=world.past_event.pk + 1) == []


@pytest.mark.parametrize(("role", "column"), [("staff", "amount"), ("owner", "owner_amount")])
def test_a_statement_is_the_sum_of_the_lines_that_the_caller_sees(world, as_, role, column):
    world.mill.earnings.update(amount=100, owner_amount=70)
    api = as_(role)

    statement, lines = api.get(world.url("api:statement")).json(), rows(api, world.url("api:statement-lines"))

    assert Decimal(statement["amount"]) == sum(Decimal(line[column]) for line in lines) != 0
    assert statement in rows(api, "/api/v1/statements/", current=True)


def test_a_statement_is_made_final_once_its_month_is_over(world, as_):
    api, url = as_("staff"), world.url("api:statement-finalise")

    assert "is not over" in api.post(url).json()["detail"]
    with time_machine.travel(NOW + 32 * DAY):
        assert api.post(url, {"accept_missing": True}, format="json").json()["finalised_at"]


def test_a_page_of_many_takes_the_queries_of_a_page_of_one(world, as_):
    _add_seconds(world)
    api = as_("admin")
    api.get(world.url("api:programmes"))  # A token's first use is noted.

    def cost(url, limit):
        with CaptureQueriesContext(connection) as queries:
            count = len(rows(api, url, limit=limit))
        return count, sum("requestcount" not in query["sql"] for query in queries)

    lists = [f"api:{each.name}" for each in urlpatterns if each.callback.cls.is_list]
    for route in set(lists) - {"api:appliance-forecast", "api:appliance-flexibility"}:
        (one, few), (many, more) = (cost(world.url(route), limit) for limit in (1, 1000))
        assert (one, many > 1, more) == (1, True, few), route


def _add_seconds(world):
    """A second row for each list of which the world has one."""
    mill, start = world.mill, world.past_event.start - DAY
    mill.controls.create(name="Lights", column="lights", low=0, high=1)
    mill.zones.create(name="Hall", column="hall_c", low_c=20, high_c=26)
    for day in (1, 2):
        outage = mill.exclusions.create(kind="outage", start=NOW + day * DAY, end=NOW + day * DAY + HOUR)
        mill.trial_days.create(day=outage.start.date(), exclusion=outage, moves=[])
    world.alert.notes.create(author=world.people["admin"], text="Seen", written_at=NOW)
    Programme.objects.create(name="Another")
    make_event([mill], start, now=NOW)
    settle_due(NOW)
    for row, changes in (
        (world.nomination, {"first_day": NOW.date()}),
        (mill.earnings.first().statement, {"currency": "EUR"}),
    ):
        row.pk = None
        vars(row).update(changes)
        row.save()
    PausePlan.objects.all().delete()
    for call in world.past_event.calls.all():
        figures = {
            "target_kw": 1,
            "minutes": 60,
            "cut_kw": [1],
            "rebound_kw": [0],
            "lowest_kw": 1,
            "is_met": True,
        }
        plan = PausePlan.objects.create(call=call, made_at=NOW, event_end=NOW, start=start, **figures)
        plan.pauses.create(start=start, end=NOW, depth=1, cut_kw=1, rebound_share=0, recovery_minutes=1)
