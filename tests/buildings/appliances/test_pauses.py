from datetime import timedelta

import pytest

from buildings.appliances.models import PausePlan
from buildings.appliances.service import remove_appliance
from buildings.events.lifecycle import Order, amend_event, cancel_event, end_now
from buildings.portfolio.models import Programme
from tests.buildings.appliances.kitchen import cycling, make_kitchen, plug_in
from tests.buildings.events.portfolio import START, called_event
from tests.factories import HOUR, NOW, run_jobs

pytestmark = pytest.mark.django_db
MINUTE = timedelta(minutes=1)


@pytest.fixture
def kitchen():
    building = make_kitchen()
    building.resources.update(reviewed_at=NOW)
    return building


def call(kitchen, start=START, hours=1, target_kw=0.95):
    event = called_event(start, hours, target_kw, [kitchen], kind="test")
    run_jobs(NOW)
    return event


def plan_of(event):
    return PausePlan.objects.get(call__event=event)


def turns(event):
    return [(each.name, each.start, each.end) for each in plan_of(event).pauses.all()]


def test_readings_lead_to_a_call_in_which_the_fridges_take_turns(kitchen):
    event = call(kitchen)
    assert event.calls.get().expected_kw == pytest.approx(1, abs=0.05)
    assert [(start, end) for _, start, end in turns(event)] == [
        (START + first * MINUTE, START + (first + 20) * MINUTE) for first in (0, 20, 40)
    ]
    plan = plan_of(event)
    assert plan.is_met
    assert plan.cut_kw == pytest.approx(1, abs=0.05)


def test_the_energy_that_comes_back_is_all_there(kitchen):
    kitchen.appliances.update(rebound_pct=80)
    plan = plan_of(call(kitchen))
    assert plan.rebound_kwh == pytest.approx(0.8 * plan.cut_kw.sum() * 5 / 60)
    assert plan.rebound_kwh == pytest.approx(sum(each.rebound_kwh for each in plan.pauses.all()))
    assert plan.grid.end >= max(each.recovered_at for each in plan.pauses.all()) > START + 2 * HOUR


def test_a_longer_event_gets_less_and_is_told_so(kitchen):
    assert Programme.default().call_minutes == 60
    event = call(kitchen, hours=2)
    assert event.calls.get().expected_kw == pytest.approx(0.5, abs=0.03)
    assert not plan_of(event).is_met
    assert "cannot be met" in plan_of(event).statement


def test_an_earlier_event_uses_up_the_rest(kitchen):
    call(kitchen)
    plan = plan_of(call(kitchen, START + HOUR))
    assert not plan.pauses.exists()
    assert {reason for _, reason in plan.left_out} == {"It needs its rest from another call."}


def test_the_plan_moves_with_the_event_and_goes_with_it(kitchen):
    event = call(kitchen)
    event = amend_event(event, Order(START + HOUR, START + 2 * HOUR, 0.95, "test"), by=None, now=NOW)
    run_jobs(NOW)
    assert turns(event)[0][1] == START + HOUR
    cancel_event(event, by=None, now=NOW)
    run_jobs(NOW)
    assert not PausePlan.objects.exists()


def test_what_has_begun_stays_and_ends_with_the_event(kitchen):
    event = call(kitchen, NOW + HOUR)
    before, now = turns(event), NOW + HOUR + 25 * MINUTE
    remove_appliance(kitchen.appliances.get(name=before[0][0]), now=now)
    run_jobs(now)
    assert turns(event)[:2] == before[:2]
    end_now(event, by=None, now=now)
    run_jobs(now)
    assert turns(event) == [before[0], (*before[1][:2], now + MINUTE)]


def test_the_plugs_show_the_cut(kitchen):
    event, end = call(kitchen, NOW + HOUR), NOW + 2 * HOUR
    for appliance in kitchen.appliances.all():
        plug_in(appliance, cycling(NOW, end, 6 if appliance.name == "Oven" else 1.5), end)
    run_jobs(end)
    during = event.live_grid.touched_by([event.period])
    assert event.calls.get().metered_kw[during].mean() == pytest.approx(3.5, abs=0.1)
