from dataclasses import replace

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from buildings.events.calls import add_buildings, answer, release, send_calls
from buildings.events.lifecycle import Order, amend_event, cancel_event, end_now
from buildings.events.models import Call
from buildings.notifications.dispatches import on_event_changed
from buildings.notifications.escalation import escalate
from buildings.notifications.models import Channel, MailChoice, Message
from buildings.portfolio.models import Building, Programme, User
from tests.buildings.events.portfolio import START, called_event, make_offices, new_event
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW, make_user

pytestmark = pytest.mark.django_db


@pytest.fixture
def offices():
    offices = make_offices()
    for office in offices:
        make_user(office.site[-1], "owner", [office.site])
    return offices


def news():
    """Empty the outbox, and return who was told what, and of which offices."""
    messages = Message.objects.filter(kind__startswith="dispatch.")
    told = [
        (each.user.username, each.kind[9:], "".join(c["site"][-1] for c in each.facts["calls"]))
        for each in messages
    ]
    messages.delete()
    return sorted(told)


def amend(event, now=NOW, **changes):
    return amend_event(event, replace(Order.of(event), **changes), by=None, now=now)


def test_a_call_reaches_each_person_once_with_only_what_they_may_see(offices, staff):
    make_user("both", "owner", ["office-b", "office-c"])
    make_user("gone", "owner", ["office-a"])
    User.objects.filter(username="gone").update(is_active=False)
    event = new_event()
    assert news() == []

    send_calls(event, by=None, now=NOW)
    send_calls(event, by=None, now=NOW)

    assert news() == [
        ("a", "called", "a"),
        ("b", "called", "b"),
        ("both", "called", "b"),
        ("staff", "called", "ab"),
    ]


def test_a_change_a_release_and_a_cancellation_each_reach_those_they_touch(offices):
    event = called_event()
    news()

    event = amend(event, note="A hot day")
    assert news() == []
    event = amend(event, end=event.end + HOUR)
    assert news() == [("a", "changed", "a"), ("b", "changed", "b")]
    release(offices[0].calls.get(), by=None, now=NOW)
    assert news() == [("a", "released", "a")]
    cancel_event(event, by=None, now=NOW)
    assert news() == [("b", "cancelled", "b")]


def test_an_answer_is_no_news_but_being_called_again_is(offices):
    event = called_event()
    news()

    answer(offices[0].calls.get(), accepts=False, by=None, now=NOW)
    answer(offices[1].calls.get(), accepts=True, by=None, now=NOW)
    assert news() == []
    add_buildings(event, offices[:1], by=None, now=NOW)
    send_calls(event, by=None, now=NOW)
    assert ("a", "called", "a") in news()


def test_an_early_end_is_told_but_records_and_corrections_are_not(offices):
    event = called_event()
    news()

    event = end_now(event, by=None, now=START + HOUR)
    assert news() == [("a", "changed", "a"), ("b", "changed", "b")]
    amend(event, now=START + DAY, target_kw=60)
    new_event(NOW - 2 * DAY, buildings=offices)
    assert news() == []


def test_a_person_chooses_where_dispatches_reach_them(offices):
    first = User.objects.get(username="a")
    MailChoice.objects.create(user=first, topics=["statements"])
    pager = Channel.objects.create(user=first, kind="apprise", topics=["dispatches"])
    Channel.objects.create(user=first, kind="webhook", topics=["critical"])

    called_event()

    assert [each.channel for each in first.notifications.all()] == [pager]


def test_nothing_is_told_of_a_call_that_is_rolled_back(offices):
    with transaction.atomic():
        called_event()
        assert Message.objects.exists()
        transaction.set_rollback(True)

    assert not Message.objects.exists()


def test_the_queries_do_not_grow_with_the_buildings():
    def query_count(count):
        names = [f"{count}-{number}" for number in range(count)]
        buildings = Building.objects.bulk_create(Building(site=name, timezone="UTC") for name in names)
        owners = User.objects.bulk_create(User(username=name) for name in names)
        owning = User.buildings.through
        owning.objects.bulk_create(owning(user=u, building=b) for u, b in zip(owners, buildings, strict=True))
        event = make_event([], START + count * DAY, now=NOW, programme=Programme.default())
        Call.objects.bulk_create(
            Call(event=event, building=each, state="called", target_kw=5, called_at=NOW) for each in buildings
        )
        with CaptureQueriesContext(connection) as queries:
            on_event_changed(event, NOW)
        return len(queries)

    assert query_count(2) == query_count(300)
    assert Message.objects.count() == 302


def test_a_change_of_kind_is_told_since_it_brings_penalties(offices):
    event = called_event(kind="voluntary")
    news()

    amend(event, kind="regular")

    assert news() == [("a", "changed", "a"), ("b", "changed", "b")]


def test_a_call_that_is_asked_again_has_the_whole_time_to_answer(offices, admin):
    event, now = called_event(), NOW + HOUR
    amend(event, now, end=event.end + HOUR)
    escalations = Message.objects.filter(kind=Message.Kind.UNANSWERED)

    escalate(now + HOUR / 6)
    assert not escalations.exists()
    escalate(now + HOUR / 4)
    assert escalations.count() == 1
