"""Events from `openleadr`'s server, and our answers."""

from datetime import timedelta

import pytest
from aiohttp import web

from buildings.events import lifecycle
from buildings.events.models import Event
from buildings.openadr.v2.client import LIST_EVERY
from buildings.outbound.failures import CallFailed
from buildings.tariffs.models import Tariff
from buildings.tariffs.prices import prices_per_kwh
from buildings.tariffs.service import save_tariff
from forecasting.series.grid import Grid
from tests.buildings.events.portfolio import START, states
from tests.buildings.openadr.v2.server import VEN_ID
from tests.factories import DAY, HOUR, NOW

MINUTE = timedelta(minutes=1)


def test_a_change_amends_our_event_and_a_repeat_or_a_restart_changes_nothing(desk, vtn):
    theirs = vtn.add_event(1)
    desk.poll()
    theirs.event_signals[0].intervals[0].duration = 2 * HOUR
    vtn.publish(theirs)
    desk.poll()
    history = list(Event.objects.get().log.all())

    vtn.publish(theirs, step=0)
    desk.poll()
    desk.restart()
    desk.poll()

    event = Event.objects.get()
    assert (event.period, event.target_kw) == ((START, START + 2 * HOUR), 80)
    assert list(event.log.all()) == history
    assert vtn.answers == [("e1", 0, "optIn"), ("e1", 1, "optIn")]
    assert len(vtn.got("oadrCreatePartyRegistration")) == 1


def test_a_new_number_alone_is_answered_and_an_older_one_is_passed_over(desk, vtn):
    theirs = vtn.add_event(1)
    desk.poll()
    vtn.publish(theirs, step=2)
    desk.poll()
    theirs.event_signals[0].intervals[0].duration = 2 * HOUR
    vtn.publish(theirs, step=-1)
    desk.poll()

    assert vtn.answers == [("e1", 0, "optIn"), ("e1", 2, "optIn")]
    assert Event.objects.get().end == START + HOUR


def test_the_server_hears_each_time_that_our_answer_changes(desk, vtn, staff):
    desk.map(programme=None)
    vtn.add_event(1)
    desk.poll()
    desk.map()
    desk.poll()
    lifecycle.cancel_event(Event.objects.get(), by=staff, now=NOW, reason="No cover")
    desk.map()
    desk.poll()

    assert [opt for *_, opt in vtn.answers] == ["optOut", "optIn", "optOut"]


def test_an_answer_that_is_lost_is_given_after_a_restart(desk, vtn):
    vtn.add_event(1)
    vtn.instead["oadrCreatedEvent"].append(web.Response(status=503))
    with pytest.raises(CallFailed, match="HTTP 503"):
        desk.poll()
    desk.restart()
    desk.poll()

    assert vtn.answers == [("e1", 0, "optIn")] * 2
    assert Event.objects.count() == 1


def test_an_event_whose_poll_was_lost_comes_with_the_whole_list(desk, vtn):
    desk.poll()
    vtn.add_event(1, response_required="never")
    vtn.real.events_updated.clear()
    desk.poll(NOW + MINUTE)
    assert not Event.objects.exists()

    desk.poll(NOW + LIST_EVERY)

    assert Event.objects.count() == 1
    assert vtn.answers == []


def test_only_the_whole_list_withdraws_an_event(desk, vtn):
    vtn.add_event(1)
    second = vtn.add_event(1, start=START + DAY, event_id="e2")
    desk.poll()
    vtn.answer_next("oadrPoll", "oadrDistributeEvent", events=[second])
    desk.poll()
    assert desk.received().outcome == "taken"

    del vtn.real.events[VEN_ID][0]
    vtn.publish(second)
    desk.poll()

    assert [each.cancelled_at for each in Event.objects.order_by("start")] == [NOW, None]


def test_one_that_cannot_be_taken_holds_up_no_other(desk, vtn):
    vtn.add_event(1, name="CHARGE_STATE", kind="setpoint", event_id="odd")
    vtn.add_event(1).event_descriptor.test_event = True
    desk.poll()

    assert sorted(vtn.answers) == [("e1", 0, "optIn"), ("odd", 0, "optOut")]
    assert "CHARGE_STATE" in desk.received("odd").reason
    assert Event.objects.get().kind == "test"


def test_a_target_calls_only_its_buildings(desk, vtn, offices):
    desk.map(full_kw=30)
    desk.connection.targets.create(key="resourceID:007").buildings.set(offices[2:])
    vtn.add_event(1, targets=[{"ven_id": VEN_ID}, {"resource_id": "007"}])
    desk.poll()

    assert states(Event.objects.get()) == {"office-c": "called"}


def test_an_open_ended_event_runs_until_the_server_calls_it_completed(desk, vtn):
    theirs = vtn.add_event(1, length=timedelta())
    desk.poll()
    assert Event.objects.get().end > START + HOUR

    theirs.event_descriptor.event_status = "completed"
    for minutes in (40, 42):
        vtn.answer_next("oadrPoll", "oadrDistributeEvent", events=[theirs])
        vtn.answer_next("oadrRequestEvent", "oadrDistributeEvent", events=[theirs])
        desk.poll(START + minutes * MINUTE)

    assert Event.objects.get().period == (START, START + 40 * MINUTE)


def test_a_random_start_is_drawn_once_and_outlasts_the_servers_listing(desk, vtn, monkeypatch):
    monkeypatch.setattr("random.SystemRandom.choice", lambda _, minutes: minutes[-1])
    theirs = vtn.add_event(1)
    theirs.active_period["tolerance"] = {"startafter": 20 * MINUTE}
    desk.poll()
    monkeypatch.setattr("random.SystemRandom.choice", lambda _, minutes: minutes[0])
    theirs.event_signals[0].intervals[0].signal_payload = 2
    vtn.publish(theirs)
    desk.restart()
    desk.poll()
    vtn.answer_next("oadrRequestEvent", "oadrDistributeEvent", events=[])
    desk.poll(START + 65 * MINUTE)

    assert Event.objects.get().period == (START + 20 * MINUTE, START + 80 * MINUTE)


def test_prices_reach_the_tariff(desk, vtn, offices):
    tariff = Tariff(name="Dynamic", currency="GBP", standard_price_per_kwh=0.1)
    save_tariff(offices[0], tariff, [], now=NOW)
    desk.map(tariff=tariff)
    vtn.add_event(0.25, -0.02, name="ELECTRICITY_PRICE", kind="price")
    desk.poll()

    assert list(prices_per_kwh(offices[0], Grid(START, 60, 3))) == pytest.approx([0.25, -0.02, 0.1])
    assert not Event.objects.exists()
