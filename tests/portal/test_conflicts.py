"""Two people change the same thing at once. The first two tests do so in real transactions."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import pytest
import time_machine
from django.db import connection
from django.test import Client

from buildings.events.lifecycle import Order, amend_event
from buildings.nominations.models import Nomination
from buildings.portfolio.models import Programme
from buildings.portfolio.people import issue_token
from tests.buildings.events.portfolio import called_event, make_offices, states
from tests.factories import HOUR, NOW, make_user


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture
def office(db):
    return make_offices()[0]


@pytest.fixture(params=["schedule", "nomination"])
def draft(request, transactional_db):
    """Return a draft's page, its address in the API, what its form needs, and its history."""
    schedule = make_offices()[0].schedules.last()
    if request.param == "schedule":
        period = {"start": schedule.start.isoformat(), "end": schedule.end.isoformat()}
        return f"/schedule/{schedule.pk}/", f"/api/v1/schedules/{schedule.pk}/", period, schedule.overrides
    days = {"first_day": schedule.day, "last_day": schedule.day, "gate_at": schedule.gate_at}
    offer = Nomination.objects.create(
        programme=Programme.default(), window="12:00-16:00/1", terms_number=0, kw=9, **days
    )
    return f"/nominations/{offer.pk}/", f"/api/v1/nominations/{offer.pk}/", {}, offer.decisions


def client_of(user):
    client = Client(headers={"Authorization": f"Bearer {issue_token(user, now=NOW)}"})
    client.force_login(user)
    return client


def at_once(send):
    """Each has read the draft before either asks for its lock. Return each one's client and answer."""
    clients = {name: client_of(make_user(name, "staff")) for name in ("ann", "bob")}
    both_have_read = Barrier(2, timeout=60)

    def race(name):
        met = []

        def meet(execute, sql, *rest):
            if not met and (sql.startswith("BEGIN") or " FOR " in sql):
                met.append(both_have_read.wait())
            return execute(sql, *rest)

        try:
            with connection.execute_wrapper(meet):
                answer = send(clients[name], name)
        finally:
            connection.close()
        assert met
        return clients[name], answer

    with ThreadPoolExecutor(2) as pool:
        return dict(zip(clients, pool.map(race, clients), strict=True))


def test_on_the_page_the_second_is_told_and_keeps_what_they_typed(draft):
    url, _, period, history = draft
    typed = {
        name: period | {"kw": kw, "reason": f"Why {name} did"} for name, kw in [("ann", 111), ("bob", 222)]
    }

    answers = at_once(lambda client, name: client.post(url, typed[name] | {"seen_version": 1}))

    first = history.get().made_by.username
    (second,) = set(answers) - {first}
    client, refusal = answers[second]
    assert f"In version 2, {first} set {typed[first]['kw']} kW" in refusal.text
    kept = dict(re.findall(r'name="(kw|reason|seen_version)" value="([^"]*)"', refusal.text))
    assert client.post(url, period | kept).status_code == 302
    assert list(history.values_list("kw", "reason")) == [
        (typed[each]["kw"], typed[each]["reason"]) for each in (first, second)
    ]


def test_in_the_api_the_second_gets_a_conflict_even_without_a_version(draft):
    _, url, _, history = draft

    def send(client, name, **more):
        return client.post(f"{url}override/", {"kw": 5, "reason": name, **more}, "application/json")

    answers = sorted(at_once(send).values(), key=lambda pair: pair[1].status_code)

    client, refusal = answers[1]
    assert ([answer.status_code for _, answer in answers], refusal.json()["code"]) == ([200, 409], "conflict")
    assert history.count() == 1
    assert send(client, "Seen", version=2).status_code == send(client, "Over my own").status_code == 200


def test_what_was_typed_as_the_gate_closed_is_shown(office, staff, clock):
    draft, client = office.schedules.filter(frozen_at=None).first(), client_of(staff)
    typed = {"start": draft.start.isoformat(), "end": draft.end.isoformat(), "kw": 12.5, "reason": "Works"}
    clock.move_to(draft.gate_at)

    assert (
        "You had entered 12.5 kW: “Works”"
        in client.post(f"/schedule/{draft.pk}/", typed | {"seen_version": 1}).text
    )


def test_no_answer_counts_for_an_event_that_was_amended_meanwhile(office):
    event, client = called_event(), client_of(make_user("owner", "owner", [office.site]))
    call, api = event.calls.get(building=office), f"/api/v1/events/{event.pk}/"

    def edition_on(response):
        return {"edition": re.search(r'name="edition" value="([^"]*)"', response.text)[1]}

    def by_api(**more):
        return client.post(f"{api}calls/{office.site}/answer/", {"accept": True, **more}, "application/json")

    seen = edition_on(client.get("/my-buildings/"))
    assert edition_on(client.get(f"/events/{event.pk}/")) == seen
    amend_event(event, replace(Order.of(event), end=event.end + HOUR), by=None, now=NOW)

    assert "has not counted" in client.post(f"/calls/{call.pk}/accept/", seen, follow=True).text
    assert by_api(**seen).status_code == by_api().status_code == 409
    declining = client.post(f"/calls/{call.pk}/decline/", seen | {"reason": "Exams"})
    assert 'value="Exams"' in declining.text
    assert states(event)[office.site] == "called"

    assert by_api(edition=client.get(api).json()["calls"][0]["edition"]).status_code == 200
    assert states(event)[office.site] == "accepted"
    client.post(f"/calls/{call.pk}/decline/", edition_on(declining))
    assert states(event)[office.site] == "declined"


def test_a_refused_amendment_can_be_sent_again_as_it_stands(office, staff):
    event, client = called_event(), client_of(staff)
    amend_event(event, replace(Order.of(event), target_kw=70), by=None, now=NOW)
    typed = {"start": "2025-06-11T14:00", "end": "2025-06-11T16:00", "target_kw": 60, "reason": "Less"}
    typed |= {"confidence_pct": 90, "kind": "regular"}

    refusal = client.post(f"/events/{event.pk}/amend/", typed | {"version": 1}).text

    assert "It is now 70 kW" in refusal
    assert {("version", "2"), ("reason", "Less")} <= set(re.findall(r'name="(\w+)" value="([^"]*)"', refusal))
