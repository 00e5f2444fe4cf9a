import re
from dataclasses import replace

import pytest
import time_machine
from django.test import Client

from buildings.events.lifecycle import Order, amend_event, cancel_event
from buildings.events.links import answer_path
from tests.buildings.events.portfolio import START, called_event, make_offices
from tests.factories import HOUR, NOW, make_user


@pytest.fixture
def call(db):
    with time_machine.travel(NOW, tick=False):
        make_offices()
        yield called_event(note="<b>Hot</b> day").calls.first()


@pytest.fixture
def owner(call):
    return make_user("owner", "owner", [call.building.site])


@pytest.fixture
def path(call, owner):
    return answer_path(call, owner)


@pytest.fixture
def phone():
    return Client(enforce_csrf_checks=True)


def press(phone, path, page, answer, **more):
    edition = re.search(r'name="edition" value="([^"]*)"', page.text)[1]
    return phone.post(path, {"edition": edition, "answer": answer, **more}, follow=True)


def state(call):
    call.refresh_from_db()
    return call.state


def test_a_link_is_made_without_a_query(call, owner, django_assert_num_queries):
    with django_assert_num_queries(0):
        answer_path(call, owner)


def test_opening_it_changes_nothing_and_leaves_no_trace(call, path, phone):
    page = phone.get(path, {"answer": "decline", "edition": "1:40.000"})

    assert state(call) == "called"
    assert "Cut 40" in page.text
    assert "&lt;b&gt;Hot" in page.text
    assert page["Referrer-Policy"] == "no-referrer"
    assert "no-store" in page["Cache-Control"]
    assert not page.cookies


@pytest.mark.parametrize(("answer", "result"), [("accept", "accepted"), ("decline", "declined")])
def test_an_answer_counts_once_and_in_the_persons_name(call, owner, path, phone, answer, result):
    page = phone.get(path)
    press(phone, path, page, answer)

    assert f"The call is {result}" in press(phone, path, page, answer).text
    assert (state(call), call.answered_by) == (result, owner)
    assert call.event.log.filter(made_by=owner).count() == 1


def test_an_amendment_is_shown_before_an_answer_counts(call, path, phone):
    old_page, event = phone.get(path), call.event
    amend_event(event, replace(Order.of(event), target_kw=90), by=None, now=NOW)

    new_page = press(phone, path, old_page, "accept")

    assert (new_page.status_code, state(call)) == (409, "called")
    assert "Cut 45" in new_page.text
    press(phone, path, new_page, "accept")
    assert state(call) == "accepted"


def test_it_lasts_until_the_end_as_amended(call, path, phone):
    page, event = phone.get(path), call.event
    amend_event(event, replace(Order.of(event), end=START + 3 * HOUR), by=None, now=NOW)

    with time_machine.travel(START + 2.5 * HOUR):
        assert "too late to decline" in press(phone, path, phone.get(path), "decline").text
    with time_machine.travel(START + 3 * HOUR):
        assert press(phone, path, page, "accept").status_code == 410
    assert state(call) == "called"


def test_a_cancelled_event_says_so(call, path, phone):
    page = phone.get(path)
    cancel_event(call.event, by=None, now=NOW)

    assert "The event is cancelled" in press(phone, path, page, "accept").text
    assert "<form" not in phone.get(path).text


@pytest.mark.parametrize("change", [{"is_active": False}, {"email": "new@example.org"}, {}], ids=str)
def test_it_stops_with_the_persons_right(call, owner, path, phone, change):
    page = phone.get(path)
    if change:
        type(owner).objects.filter(pk=owner.pk).update(**change)
    else:
        owner.buildings.clear()

    refusal = press(phone, path, page, "accept")

    assert (refusal.status_code, state(call)) == (404, "called")
    assert call.building.name not in refusal.text


def test_it_is_for_that_call_and_person_alone(call, owner, path, phone):
    other_call, staff = call.event.calls.last(), make_user("staff", "staff")
    owner.buildings.add(other_call.building)
    signature = path.split("-", 2)[2]
    tokens = [f"{other_call.pk}-{owner.pk}-{signature}", f"{call.pk}-{staff.pk}-{signature}"]
    tokens += [f"{call.pk}-{owner.pk}-/", "x/", f"1-{10**30}-x/", "1-%C2%B2-x/", f"1-{owner.pk}-%00/"]

    assert {phone.get(f"/answer/{token}").status_code for token in tokens} == {404}


@pytest.mark.parametrize("more", [{"answer": "maybe"}, {"answer": "decline", "reason": "x" * 301}])
def test_a_bad_answer_is_refused(call, path, phone, more):
    assert press(phone, path, phone.get(path), **more).status_code == 400
    assert state(call) == "called"
