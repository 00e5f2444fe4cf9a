"""The work of an event does not grow faster than its buildings, and its queries do not grow at all."""

from dataclasses import replace

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from benchmarks.portfolio import add_owners, copy_building
from buildings.events import calls
from buildings.events.alerts import alert_on_events
from buildings.events.lifecycle import Order, amend_event, cancel_event
from buildings.events.triggers import REVIEW
from buildings.jobs.models import Job
from buildings.portfolio.models import Building, Resource
from tests.buildings.events.portfolio import START, called_event, make_offices, meter, new_event, states
from tests.factories import DAY, HOUR, NOW, run_jobs

pytestmark = pytest.mark.django_db


def portfolio_of(count):
    """Each has an owner, a control and an appliance, so that everything that follows an event has work."""
    (office,) = make_offices(1)
    buildings = [office, *copy_building(office, range(1, count))]
    add_owners(buildings)
    for building in buildings:
        building.controls.create(name="Cooling", column="cooling", low=20, high=26)
        building.appliances.create(name="Pump")
    first_copies = Building.objects.filter(pk__in=[each.pk for each in buildings[1::2]])
    Resource.objects.filter(building__in=first_copies).update(kind=Resource.Kind.APPLIANCES)
    Resource.objects.filter(kind=Resource.Kind.APPLIANCES).update(rated_kw=None)
    return buildings


def queries_of_each_step(count, client):
    counts = {}

    def counted(name, step):
        with CaptureQueriesContext(connection) as queries:
            result = step()
        counts[name] = len(queries)
        return result

    def amend(**changes):
        event.refresh_from_db()
        amend_event(event, replace(Order.of(event), **changes), by=None, now=NOW)

    with transaction.atomic():
        buildings = portfolio_of(count)
        event = counted("create", lambda: new_event(hours=1, target_kw=1e4))
        assert counted("send", lambda: calls.send_calls(event, by=None, now=NOW)) == count
        first = event.calls.earliest("building")
        counted("accept", lambda: calls.answer(first, accepts=True, by=None, now=NOW))
        counted("decline", lambda: calls.answer(first, accepts=False, by=None, now=NOW))
        counted("review", lambda: calls.review(event, NOW))
        for page in ("", "buildings/"):
            assert (
                counted(f"page {page}", lambda p=page: client.get(f"/events/{event.pk}/{p}")).status_code
                == 200
            )
        counted("lower", lambda: amend(target_kw=20))
        counted("lengthen", lambda: amend(end=START + 2 * HOUR))
        counted("cancel", lambda: cancel_event(event, by=None, now=NOW))
        counted("record", lambda: new_event(START - 2 * DAY, buildings=buildings))
        transaction.set_rollback(True)
    return counts


def test_queries_do_not_grow_with_the_buildings(client, staff):
    client.force_login(staff)

    assert queries_of_each_step(12, client) == queries_of_each_step(5, client)


def test_an_answer_sets_off_work_for_its_own_building_alone():
    portfolio_of(4)
    call = called_event(hours=1, target_kw=1e4).calls.first()
    Job.objects.all().delete()

    calls.answer(call, accepts=True, by=None, now=NOW)

    assert set(Job.objects.values_list("building", flat=True)) == {call.building_id}


def test_in_a_large_programme_declines_share_one_review(monkeypatch):
    monkeypatch.setattr(calls, "MOST_WEIGHED_AT_ONCE", 2)
    make_offices()
    event = called_event()

    assert [calls.answer(call, accepts=False, by=None, now=NOW) for call in event.calls.all()] == [[], []]
    assert Job.objects.filter(kind=REVIEW).count() == 1
    run_jobs(NOW)
    assert states(event) == {"office-a": "declined", "office-b": "declined", "office-c": "proposed"}


def test_alerts_that_go_on_are_renewed_together():
    offices, event, now = make_offices(), called_event(target_kw=120), START + HOUR / 2
    for office in offices:
        meter(office, now)
    alert_on_events(now)

    with CaptureQueriesContext(connection) as queries:
        alert_on_events(now + HOUR / 6)

    alerts = [office.alerts.get(kind="under_delivery") for office in offices]
    assert all(f"{event}: cutting" in each.summary and "1 h 20 min to go" in each.summary for each in alerts)
    assert sum(query["sql"].startswith(("UPDATE", "INSERT")) for query in queries) <= 3
