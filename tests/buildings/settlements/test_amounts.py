from dataclasses import replace
from datetime import date, time
from decimal import Decimal as D

import numpy as np
import pytest

from buildings.portfolio.models import Programme
from buildings.settlements.catch_up import settle_due
from buildings.settlements.models import Statement
from forecasting.baselines.matching import RULES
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
    total_of,
)
from tests.factories import make_building
from tests.forecasting.settlement.examples import CBP, CON_EDISON, DR_ADVISOR, example_building

pytestmark = pytest.mark.django_db


def settled(event, now=AUGUST):
    settle_due(now)
    return event.settlements.get(is_current=True)


@pytest.mark.parametrize(
    ("payments", "rule", "total", "owners"),
    [
        (CON_EDISON, "nyiso-weather", "1820.44", "1274.31"),
        (CBP, "cbp", "1822.61", "1275.83"),
        (CBP, "cbp-unadjusted", "-526.00", "-368.20"),
    ],
)
def test_the_worked_example(shared, payments, rule, total, owners):
    set_terms(payments, rule)
    example, building = example_building(shared), make_building("office", ZONE, country="US")
    draw(building, example.grid.start, example.grid.end, example.kw)
    building.exclusions.create(kind="event", start=at("07-10 14:00"), end=at("07-10 16:00"))
    nominate({building: 100})
    curtail({building: None})

    settle_due(AUGUST)

    assert total_of(statement_of()) == D(total)
    assert sum(amounts(statement_of(), "owner_amount").values()) == D(owners)


def test_the_season_of_dr_advisor():
    set_terms(DR_ADVISOR, "pjm")
    now = at("10-01 12:00")
    building = steady(kw=1500, first="05-10 00:00", end="10-01 00:00")
    for month, last in ((6, 30), (7, 31), (8, 31), (9, 30)):
        nominate({building: 380}, f"{month:02}-01", f"{month:02}-{last}")
        for day in (3, 9, 15, 21, 27):
            curtail({building: 1120}, f"{month:02}-{day:02} 16:00", hours=1, target_kw=380)

    settle_due(now)

    assert [each.version for each in Statement.objects.all()] == [1] * 4
    assert sum(map(total_of, Statement.objects.all())) == D("45600.00")


def test_money_follows_who_delivered_fell_short_declined_or_stood_by():
    programme = set_terms()
    good, short, declining, idle = map(steady, ("good", "short", "declining", "idle"))
    programme.enrolments.create(building=good, first_day=date(2025, 1, 1), owner_share_pct=80)
    nominate({good: 40, short: 40, declining: 40, idle: 40})
    event = curtail({good: 160, short: 180, declining: None}, target_kw=120)
    event.calls.filter(building=declining).update(state="declined")

    assert settled(event).factor == D("0.50")
    # 160 kW at 10 and a factor of 0.5 is 800, shared as 40, 20, 0 and 40 kW.
    assert amounts(statement_of()) == {
        ("good", "reservation"): 320,
        ("short", "reservation"): 160,
        ("idle", "reservation"): 320,
        ("good", "energy"): 80,
        ("short", "energy"): 40,
        ("short", "penalty"): -80,
        (None, "penalty"): -160,
    }
    owners = amounts(statement_of(), "owner_amount")
    assert (owners["good", "energy"], owners["short", "penalty"]) == (64, -56)
    assert total_of(statement_of()) == 680
    working = statement_of().lines.get(building=short, kind="reservation").working
    assert working.startswith(
        "All day: 40 kW \N{MULTIPLICATION SIGN} $10.00 a kW \N{MULTIPLICATION SIGN} 0.4. "
    )


def test_an_event_keeps_its_own_terms_and_price():
    set_terms(currency="JPY")
    event = curtail({steady(): 166.5}, energy_per_kwh=D("7.5"), kind="voluntary")
    set_terms(replace(PRICES, energy_per_kwh=D(99)))

    settlement = settled(event)

    assert (settlement.terms_number, settlement.currency) == (1, "JPY")
    assert (settlement.energy, settlement.penalty) == (503, 0)


def test_only_a_frozen_nomination_is_paid_or_limits_the_commitment():
    set_terms()
    building = steady()
    nomination = nominate({building: 60}, frozen_at=None)
    event = curtail({building: 140})
    assert (settled(event).penalty, total_of(statement_of())) == (-160, -40)

    nomination.frozen_at = AUGUST
    nomination.save()

    assert (settled(event).penalty, total_of(statement_of())) == (0, 720)


def test_replayed_money_has_a_statement_of_its_own_and_no_say_in_real_money():
    set_terms()
    building = steady()
    nominate({building: 60}, replayed=True)
    settled(curtail({building: 140}))

    assert amounts(statement_of(replayed=True)) == {("office", "reservation"): 600}
    assert amounts(statement_of(replayed=False)) == {("office", "energy"): 120, ("office", "penalty"): -160}


def test_a_test_counts_towards_the_factor_and_a_voluntary_event_does_not():
    set_terms(replace(PRICES, penalty_per_kwh=D(0)))
    building = steady()
    nominate({building: 100})
    curtail({building: 50}, "07-15 14:00", kind="test")
    curtail({building: 150}, "07-16 14:00")
    settled(curtail({building: 190}, "07-17 14:00", kind="voluntary"))

    assert amounts(statement_of()) == {("office", "reservation"): 750, ("office", "energy"): 200 + 100 + 20}


def test_an_event_inside_intervals_counts_only_its_own_minutes():
    set_terms()
    event = curtail({steady(minutes=15): [100, 100, 100, 100, 140]}, "07-16 14:45", 1.25, minutes=15)

    settlement = settled(event)

    assert [(row["minutes"], row["delivered_kw"]) for row in settlement.intervals] == [(15, 100), (60, 90)]
    assert (settlement.energy, settlement.penalty) == (115, -20)


def test_an_event_across_a_months_end_judges_the_nomination_of_each_day():
    set_terms(replace(PRICES, penalty_per_kwh=D(0)), nomination_period="day")
    building = steady()
    nominate({building: 100}, "07-31", "07-31")
    nominate({building: 50}, "08-01", "08-01")

    settlement = settled(curtail({building: [120, 180]}, "07-31 23:00"))

    assert [row["committed_kw"] for row in settlement.intervals] == [100, 50]
    assert amounts(statement_of(7)) == {("office", "reservation"): 800, ("office", "energy"): 100}
    assert amounts(statement_of(8)) == {("office", "reservation"): 200}


def test_hours_past_midnight_belong_to_the_window_of_the_day_before():
    night, noon = Window(time(22), time(2)), Window(time(11), time(15))
    set_terms(replace(PRICES, penalty_per_kwh=D(0)), nomination_period="day", windows=(night, noon))
    building = steady()
    for day, window in (("07-15", night), ("07-16", night), ("07-16", noon)):
        nominate({building: 100}, day, day, window)

    settled(curtail({building: 150}, "07-16 00:00"))

    reserved = statement_of().lines.filter(kind="reservation")
    assert [(line.day.day, line.amount) for line in reserved] == [(15, 500), (16, 1000), (16, 1000)]


def test_an_event_across_a_clock_change_is_paid_for_the_hours_that_passed():
    set_terms(rule="pjm")
    event = curtail({steady(first="10-01 00:00", end="11-03 00:00"): 100}, "11-02 00:00", hours=4)

    settlement = settled(event, at("11-03 00:00"))

    assert (len(settlement.intervals), settlement.energy, settlement.penalty) == (4, 400, 0)


def test_energy_in_overlapping_events_is_paid_once():
    first = set_terms()
    second = Programme.objects.create(name="Second", timezone=ZONE)
    second.terms_versions.create(
        number=1, first_day=date(2025, 1, 1), terms=first.terms_versions.get().terms, made_at=AUGUST
    )
    building = steady()
    events = curtail({building: 100}), curtail({building: 100}, "07-16 15:00", programme=second)

    assert [(settled(each).energy, settled(each).penalty) for each in events] == [(200, 0), (100, 0)]


def test_a_rule_for_the_portfolio_pays_on_the_baseline_of_summed_load():
    set_terms(rule="caiso")
    warm, usual, silent = steady("warm"), steady("usual"), steady("silent", end="07-16 12:00")
    draw(warm, at("07-16 10:00"), at("07-16 14:00"), 260)  # Alone, its ratio of 1.3 is capped at 1.2.

    settlement = settled(curtail({warm: 180, usual: 180, silent: None}))

    assert settlement.baseline.kw.tolist() == pytest.approx([460, 460])
    assert [each.energy for each in settlement.deliveries.all()] == [150, 50, 0]


def test_missing_readings_are_named_and_are_not_shown_as_zero():
    set_terms()
    delivery = settled(curtail({steady(end="07-16 15:00"): None})).deliveries.get()

    assert delivery.missing == "No readings from 15:00 to 16:00 EDT."
    assert [row["delivered_kw"] for row in delivery.intervals] == [0, None]
    assert (delivery.best_kwh, delivery.rebound_kwh) == (None, None)


@pytest.mark.parametrize(("rule", "is_missing", "kwh"), [("10-of-10", True, None), ("dfs", False, 0)])
def test_without_a_baseline_only_the_metered_fallback_has_an_answer(rule, is_missing, kwh):
    set_terms(rule=rule)
    delivery = settled(curtail({steady(first="07-15 00:00"): 100})).deliveries.get()

    assert (delivery.missing.startswith("No baseline. The rule needs"), delivery.delivered_kwh) == (
        is_missing,
        kwh,
    )
    assert delivery.energy == 0


def test_rebound_and_the_best_estimate_stand_beside_what_is_paid():
    set_terms(rule=replace(RULES["10-of-10"], interval_minutes=30))
    building = make_building("office", ZONE)
    draw(building, at("06-01 00:00"), at("07-18 00:00"), 200 + np.random.default_rng(1).normal(0, 1, 47 * 24))
    draw(building, at("07-16 16:00"), at("07-16 18:00"), 230)

    delivery = settled(curtail({building: 100})).deliveries.get()

    assert len(delivery.intervals) == 4
    assert delivery.rebound_kwh == pytest.approx(60, abs=2)
    assert 190 < delivery.best_low_kwh < delivery.best_kwh < delivery.best_high_kwh < 210


def test_a_historic_building_settles():
    set_terms()
    building = steady(now=at("12-01 00:00"))

    assert building.is_historic
    assert settled(curtail({building: 100}), at("12-01 00:00")).energy == 200


def test_a_first_factor_is_trued_up_then_carried_and_a_bonus_follows():
    payments = replace(CON_EDISON, carries_factor=True, first_factor=D("0.5"), energy_per_kwh=D(0))
    set_terms(replace(payments, bonus_per_kw=D(5), bonus_from_event=1))
    building = steady()
    for first, last in (("06-01", "06-30"), ("07-01", "07-31"), ("08-01", "08-31")):
        nominate({building: 100}, first, last)
    settle_due(at("06-30 12:00"))
    assert total_of(statement_of(6)) == 900

    settled(curtail({building: 120}))

    assert [total_of(statement_of(month)) for month in (6, 7, 8)] == [1440, 1840, 1840]
    assert statement_of(6).version == 2
    assert "trued up" in statement_of(6).items[0]["working"]


def test_a_best_estimate_that_fails_holds_up_no_payment(monkeypatch):
    def singular(*args, **kwargs):
        raise np.linalg.LinAlgError

    monkeypatch.setattr("buildings.settlements.measuring.best_estimate", singular)
    set_terms()

    delivery = settled(curtail({steady(): 100})).deliveries.get()

    assert (delivery.energy, delivery.best_kwh) == (200, None)
