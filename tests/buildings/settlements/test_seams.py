"""Where settlement meets calls, programmes and buildings that change."""

from dataclasses import replace
from datetime import time
from decimal import Decimal as D

import pytest

from buildings.events.delivery import delivery_of, total_of
from buildings.events.lifecycle import Order, amend_event, create_event
from buildings.events.tracking import tracked
from buildings.events.triggers import TRACK
from buildings.jobs.kinds import Queue, job_kinds
from buildings.jobs.models import Job
from buildings.nominations.lookups import nominated_kw
from buildings.portfolio.models import Programme
from buildings.settlements import triggers, wording
from buildings.settlements.catch_up import settle_due
from buildings.settlements.models import Change
from forecasting.programmes.terms import Window
from tests.buildings.settlements.making import (
    AUGUST,
    PRICES,
    ZONE,
    amounts,
    at,
    curtail,
    draw,
    nominate,
    set_terms,
    statement_of,
    steady,
)
from tests.factories import DAY, HOUR, run_jobs

pytestmark = pytest.mark.django_db
LATER = AUGUST + HOUR


def energies(event):
    return [each.energy for each in event.settlements.all()]


def test_a_building_called_part_way_through_answers_only_from_then():
    set_terms()
    early, late = steady("early"), steady("late")
    nominate({early: 50, late: 50})
    event = curtail({early: 150, late: [210, 150]}, ramp_start=at("07-16 13:45"))
    event.calls.filter(building=late).update(called_at=at("07-16 14:45"))

    settle_due(AUGUST)

    own = event.settlements.get().deliveries.get(building=late)
    assert (own.committed_kwh, own.performance, own.penalty) == (50, 1, 0)
    assert own.notes == ["It was called late, so it answers for its target from 15:00 EDT."]
    assert amounts(statement_of())[None, "penalty"] == -120  # The first hour had 40 of 100 kW.
    for call in event.calls.all():
        tracked(call, AUGUST)()
    parts = [delivery_of(event, call) for call in event.calls.all()]
    assert [part.mean_kw for part in (*parts, total_of(event, parts, 100))] == pytest.approx([50, 50, 70])


def test_a_late_call_raises_no_alarm_before_it_is_due():
    set_terms()
    event = curtail({(building := steady()): None})
    event.calls.update(called_at=at("07-16 15:00"))

    def short_since(now):
        tracked(event.calls.get(), now)()
        return delivery_of(event, event.calls.get()).short_since(building)

    assert [short_since(at(f"07-16 {hour}:00")) for hour in (15, 16)] == [None, at("07-16 15:00")]


def test_once_all_is_metered_the_live_view_counts_straddling_readings_as_the_report_does():
    set_terms()
    building = steady()
    draw(building, at("07-16 14:00"), at("07-16 16:00"), [150, 120])
    event = curtail({building: None}, "07-16 14:10", 1.5)

    tracked(event.calls.get(), AUGUST)()
    settle_due(AUGUST)

    live_kwh = delivery_of(event, event.calls.get()).mean_kw * event.hours
    assert [live_kwh, event.settlements.get().delivered_kwh] == pytest.approx([95, 95])


def test_an_event_recorded_on_the_wrong_day_can_be_moved_back():
    programme, building = set_terms(), steady()
    draw(building, at("07-15 14:00"), at("07-15 16:00"), 100)
    order = Order(at("07-16 14:00"), at("07-16 16:00"), 100)
    event = create_event(programme, order, [building], by=None, now=AUGUST)
    settle_due(AUGUST)

    moved = replace(Order.of(event), start=event.start - DAY, end=event.end - DAY)
    amend_event(event, moved, by=None, now=LATER)
    settle_due(LATER)

    settlement = event.settlements.get(is_current=True)
    assert (settlement.energy, settlement.deliveries.get().committed_kwh) == (200, 200)


def test_a_programmes_new_zone_changes_no_earlier_event_or_nomination():
    afternoon = Window(time(13), time(17))
    programme, building = set_terms(windows=(afternoon,)), steady()
    draw(building, at("07-13 14:00"), at("07-13 16:00"), 0)  # A Sunday, but Monday in Tokyo.
    nominate({building: 60}, window=afternoon)
    Programme.objects.update(timezone=ZONE)
    event = curtail({building: 120})
    Programme.objects.update(timezone="Asia/Tokyo")
    programme.refresh_from_db()
    later = curtail({building: 120}, "07-17 14:00")

    settle_due(AUGUST)

    assert energies(event) == [160]
    assert [row["committed_kw"] for row in later.settlements.get().intervals] == [60, 60]
    assert nominated_kw(programme, *later.period) == 60


def test_a_buildings_new_holidays_are_a_correction():
    set_terms()
    building = steady()
    draw(building, at("07-04 14:00"), at("07-04 16:00"), 0)
    event = curtail({building: 120})
    settle_due(AUGUST)
    building.name = "Renamed"
    building.save()
    assert not Change.objects.exists()

    building.country, building.subdivision = "CA", "ON"
    building.save()
    settle_due(LATER)

    assert energies(event) == [160, 120]
    assert statement_of().causes[0]["text"] == "Its time zone, country or region was changed"


def test_the_live_view_follows_a_correction_that_no_reading_brought():
    set_terms()
    building = steady()
    draw(building, at("07-14 14:00"), at("07-14 16:00"), 0)
    event = curtail({building: 120})
    tracked(event.calls.get(), AUGUST)()
    settle_due(AUGUST)
    assert not Job.objects.filter(kind=TRACK).exists()

    building.exclusions.create(kind="outage", start=at("07-14 13:00"), end=at("07-14 17:00"))
    settle_due(LATER)
    run_jobs(LATER)

    assert delivery_of(event, event.calls.get()).mean_kw == pytest.approx(80)


def test_where_gaps_leave_the_summed_load_too_few_days_each_building_is_measured_alone():
    set_terms(rule="caiso")
    first, second = steady("first", first="07-07 00:00"), steady("second", first="07-07 00:00")
    for building, days in ((first, "07-07"), (second, "07-09")):
        start = at(f"{days} 00:00")
        building.exclusions.create(kind="outage", start=start, end=start + 2 * DAY)
    event = curtail({first: 150, second: 150})

    settle_due(AUGUST)

    assert event.settlements.get().baseline.reason.startswith("The rule needs")
    assert amounts(statement_of()) == {("first", "energy"): 100, ("second", "energy"): 100}


def test_an_owners_working_is_a_short_sum_that_comes_to_the_amount():
    set_terms(replace(PRICES, energy_per_kwh=D("0.5"), penalty_per_kwh=D(0)))
    down, up = steady("down"), steady("up")
    curtail({down: 100 - 1 / 3, up: 210})

    settle_due(AUGUST)

    line = statement_of().lines.get(building=down)
    assert (line.amount, line.working.replace(wording.TIMES, "x")) == (
        D("90.33"),
        "200.67 kWh x $0.50 a kWh x 0.9003, for what the programme paid on all the buildings together.",
    )
    assert statement_of().items[0]["working"].startswith("180.667 kWh")  # 180.67 would make it 90.34.


def test_money_does_not_queue_with_the_models():
    assert {job_kinds()[kind].queue for kind in (triggers.SETTLE, triggers.STATE)} == {Queue.IMPORTS}
