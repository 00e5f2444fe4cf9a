"""Published and worked figures, from readings through the real baseline rules."""

from decimal import Decimal as D

import numpy as np
import pytest

from forecasting.settlement.event import Order, Response, settle_event
from forecasting.settlement.measuring import measure
from forecasting.settlement.money import to_places
from forecasting.settlement.payments import Payments
from forecasting.settlement.performance import period_factor
from forecasting.settlement.reservation import reservation
from tests.forecasting.baselines.building import HOT, WARM, Building
from tests.forecasting.settlement.examples import CBP, CON_EDISON, DR_ADVISOR, example_building


def settled(building, rule, payments, start="07-16 14:00", hours=2, kw=100):
    baseline_kw = building.baseline(rule, start, hours).kw
    metered_kw = building.kw[building.grid.touched_by([building.period(start, hours)])]
    minutes = (60,) * hours
    measured = measure(np.repeat(baseline_kw, 60), np.repeat(metered_kw, 60), minutes)
    response = Response(D(kw), tuple(each.reduction_kw for each in measured))
    return settle_event(payments, Order(D(kw), minutes), {1: response}, "USD")


def reserved(payments, outcomes, kw=100):
    factor = period_factor(payments, [outcome.intervals for outcome in outcomes])
    return reservation(payments, D(kw), "USD", factor=factor)


@pytest.mark.parametrize(
    ("today_kw", "rule", "kwh"),
    [
        (WARM, "pjm", "173.167"),
        (WARM, "caiso", "142.880"),
        (WARM, "cbp", "182.261"),
        (WARM, "nyiso", "149.200"),
        (WARM, "nyiso-weather", "182.440"),
        (WARM, "bl01", "163.067"),
        (WARM, "dfs", "67.400"),
        (WARM, "cbp-unadjusted", "67.400"),
        (HOT, "pjm", "303.167"),
        (HOT, "caiso", "142.880"),
        (HOT, "cbp", "218.360"),
        (HOT, "nyiso-weather", "241.040"),
        (HOT, "bl01", "293.067"),
    ],
)
def test_worked_reductions(shared, today_kw, rule, kwh):
    outcome = settled(example_building(shared, today_kw), rule, Payments())

    assert to_places(outcome.paid_kwh, 3) == D(kwh)


def test_ercot_before_its_adjustment(shared):
    unadjusted_kw = example_building(shared).baseline("ercot").details["unadjusted_kw"]
    measured = measure(np.repeat(unadjusted_kw, 60), np.repeat([150.0, 160.0], 60), (60, 60))

    assert sum(each.reduction_kw for each in measured) == 93


def test_con_edison(shared):
    outcome = settled(example_building(shared), "nyiso-weather", CON_EDISON)
    earned = reserved(CON_EDISON, [outcome])

    assert to_places(outcome.paid_kwh / 2, 2) == D("91.22")
    assert (earned.factor, earned.amount, outcome.energy) == (D("0.91"), D("1638.00"), D("182.44"))
    assert earned.amount + outcome.energy + outcome.penalty == D("1820.44")


@pytest.mark.parametrize(
    ("rule", "ratios", "amount"),
    [("cbp", ["0.915652", "0.906957"], "1822.61"), ("cbp-unadjusted", ["0.352", "0.322"], "-526.00")],
)
def test_capacity_bidding(shared, rule, ratios, amount):
    outcome = settled(example_building(shared), rule, CBP)

    assert [to_places(each.ratio, 6) for each in outcome.intervals] == [D(ratio) for ratio in ratios]
    assert reserved(CBP, [outcome]).amount == D(amount)


def test_the_season_of_dr_advisor():
    building = Building("05-01", "09-30")
    building.kw[:] = 1500
    months = [[f"{month:02}-{day:02} 16:00" for day in (3, 9, 15, 21, 27)] for month in (6, 7, 8, 9)]
    for start in (start for month in months for start in month):
        building.event(start, hours=1, kw=1120)

    season = D(0)
    for month in months:
        outcomes = [settled(building, "pjm", DR_ADVISOR, start, hours=1, kw=380) for start in month]
        season += reserved(DR_ADVISOR, outcomes, kw=380).amount + sum(each.energy for each in outcomes)

    assert season == D("45600.00")
