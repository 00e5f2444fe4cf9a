from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal as D

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.series.grid import Grid
from forecasting.settlement.event import Order, Response, settle_event
from forecasting.settlement.measuring import measure, minutes_inside, rebound_kwh
from forecasting.settlement.money import owners_part, rounded, split
from forecasting.settlement.payments import Payments, Tier
from forecasting.settlement.performance import Interval, event_factor, period_factor, tier_factor
from forecasting.settlement.reservation import own_performance, reservation, share_reservation
from tests.forecasting.settlement.examples import CBP, CON_EDISON

PRICES = Payments(energy_per_kwh=D(1), penalty_per_kwh=D(2))
CURRENCIES = st.sampled_from(["USD", "JPY", "KWD"])


def outcome_of(*reductions_kw, payments=PRICES, targets_kw=None, currency="USD", **order):
    """Settle hourly reductions, a list for each building, against 100 kW in equal targets."""
    targets_kw = targets_kw or [D(100) / len(reductions_kw) for _ in reductions_kw]
    responses = {key: Response(D(targets_kw[key]), tuple(map(D, kw))) for key, kw in enumerate(reductions_kw)}
    order = Order(**{"target_kw": D(100), "minutes": (60,) * len(reductions_kw[0])} | order)
    return settle_event(payments, order, responses, currency)


def hours_of(*delivered_kw):
    return [Interval(60 * hour, 60, D(100), D(kw)) for hour, kw in enumerate(delivered_kw)]


@pytest.mark.parametrize(
    ("amount", "currency", "expected"),
    [
        ("2.675", "USD", "2.68"),
        ("-2.665", "USD", "-2.67"),
        ("-0.004", "USD", "0.00"),
        ("10.5", "JPY", "11"),
        ("1.0005", "KWD", "1.001"),
    ],
)
def test_a_half_rounds_away_from_zero(amount, currency, expected):
    assert str(rounded(D(amount), currency)) == expected


def test_a_half_reached_through_thirds_still_rounds_up():
    assert rounded(D(1) / 3 * D("0.045"), "USD") == D("0.02")


def test_the_largest_remainder_gets_the_odd_cent():
    assert split(D("1.00"), {"a": D(1), "b": D(2), "c": D(4)}, "USD") == {
        "a": D("0.14"),
        "b": D("0.29"),
        "c": D("0.57"),
    }


def test_money_cannot_be_shared_by_no_weight():
    with pytest.raises(ValueError, match="over 0"):
        split(D(1), {"a": D(0)}, "USD")


@given(
    st.decimals(-(10**9), 10**9, places=5),
    st.lists(st.decimals(0, 10**5, places=6), min_size=1, max_size=12).filter(any),
    CURRENCIES,
)
def test_shares_add_up_and_stay_within_one_coin(amount, weights, currency):
    whole, shares = rounded(amount, currency), split(amount, dict(enumerate(weights)), currency)
    coin = D(1).scaleb(whole.as_tuple().exponent)

    assert sum(shares.values()) == whole
    assert all(abs(shares[key] - whole * each / sum(weights)) < coin for key, each in enumerate(weights))
    assert split(-amount, dict(enumerate(weights)), currency) == {key: -each for key, each in shares.items()}


def test_an_owner_bears_a_charge_as_they_share_a_payment():
    assert [owners_part(D(each), D(70), "USD") for each in ("0.05", "-0.05")] == [D("0.04"), D("-0.04")]


def test_an_interval_counts_by_its_minutes_in_the_event():
    hour = datetime(2025, 7, 16, 14, tzinfo=UTC)
    period = hour + timedelta(minutes=40), hour + timedelta(minutes=135)
    minutes = minutes_inside(period, Grid(hour, 60, 3))
    outcome = outcome_of([30, 100, 120], minutes=minutes)

    assert minutes == (20, 60, 15)
    assert (outcome.energy, outcome.penalty) == (D("140.00"), D("-46.67"))


def test_a_missing_minute_delivers_nothing_and_is_not_a_reading_of_zero():
    metered_kw = np.repeat([60.0, np.nan, np.nan], [45, 15, 60])
    part, none = measure(np.full(120, 100.0), metered_kw, (60, 60))

    assert (part.metered_kw, part.missing_minutes, part.reduction_kw) == (60, 15, 30)
    assert (none.baseline_kw, none.metered_kw, none.reduction_kw) == (100, None, 0)


def test_rebound_is_unknown_with_a_gap():
    assert rebound_kwh(np.full(90, 100.0), np.full(90, 120.0)) == 30
    assert rebound_kwh(np.full(2, 100.0), np.array([120, np.nan])) is None


@pytest.mark.parametrize(("floor", "energy"), [("interval", 90), ("site", 60), ("portfolio", 30)])
def test_where_a_rise_stops_counting(floor, energy):
    assert outcome_of([80, -20], [10, -40], payments=replace(PRICES, floor=floor)).energy == energy


def test_a_rise_in_the_whole_earns_nothing_and_deepens_the_shortfall():
    outcome = outcome_of([-10])

    assert (outcome.energy, outcome.penalty) == (0, -220)


def test_the_nomination_limits_the_commitment():
    assert outcome_of([50, 50, 50], nominated_kw=(D(60), D(500), None)).shortfall_kwh == 10 + 50 + 50


def test_a_nomination_of_nothing_cannot_be_missed():
    assert outcome_of([-10], nominated_kw=(D(0),)).penalty == 0


def test_energy_is_capped_and_tiered_interval_by_interval():
    tiers = (Tier(None), Tier(D("0.25"), D(-1), D(4)), Tier(D("0.5"), D(1)))
    payments = Payments(energy_per_kwh=D(3), energy_cap_ratio=D("1.2"), energy_tiers=tiers)

    assert outcome_of([20, 40, 50, 150], payments=payments).energy == 3 * (0 + 24 + 50 + 120)


def test_a_test_is_paid_up_to_its_commitment():
    assert outcome_of([150, 90], kind="test").energy == 200


def test_a_voluntary_event_has_its_own_price_and_no_penalty():
    payments = replace(PRICES, voluntary_per_kwh=D(3), energy_cap_ratio=D("0.1"))
    outcome = outcome_of([40], payments=payments, kind="voluntary")

    assert (outcome.energy, outcome.penalty, event_factor(payments, outcome.intervals)) == (120, 0, None)
    assert outcome_of([40], payments=payments, kind="voluntary", energy_per_kwh=D(0)).energy == 0


def test_energy_that_an_earlier_event_pays_for_is_not_paid_again():
    outcome = settle_event(
        PRICES, Order(D(100), (60, 60)), {1: Response(D(100), (D(100),) * 2, (30, 0))}, "USD"
    )

    assert (outcome.energy, outcome.penalty) == (150, 0)


def test_energy_goes_to_those_who_delivered_and_the_penalty_to_those_who_did_not():
    parts = outcome_of([60], [10], [-5], targets_kw=[50, 30, 20]).parts

    assert [parts[key].energy for key in range(3)] == [D("55.71"), D("9.29"), 0]
    assert [parts[key].penalty for key in range(3)] == [0, D("-31.11"), D("-38.89")]


def test_the_aggregator_answers_for_what_no_building_took_on():
    parts = outcome_of([60], targets_kw=[60]).parts

    assert (parts[0].penalty, parts[None].penalty) == (0, -80)


def test_a_baseline_of_summed_load_sets_the_total():
    responses = {1: Response(D(50), (D(30),)), 2: Response(D(50), (D(90),))}
    outcome = settle_event(PRICES, Order(D(100), (60,)), responses, "USD", measured_kw=[(D(100),)])

    assert (outcome.parts[1].energy, outcome.parts[2].energy, outcome.penalty) == (25, 75, 0)


@given(
    st.lists(st.lists(st.decimals(-80, 200, places=3), min_size=3, max_size=3), min_size=1, max_size=5),
    st.sampled_from(["interval", "site", "portfolio"]),
    st.sampled_from(["regular", "test", "voluntary"]),
    CURRENCIES,
)
def test_an_events_parts_add_up(reductions_kw, floor, kind, currency):
    payments = Payments(energy_per_kwh=D("0.37"), penalty_per_kwh=D("1.13"), floor=floor)
    outcome = outcome_of(*reductions_kw, payments=payments, kind=kind, currency=currency, minutes=(20, 60, 7))
    parts = outcome.parts.values()

    assert sum(part.energy for part in parts) == outcome.energy >= 0
    assert sum(part.penalty for part in parts) == outcome.penalty <= 0
    assert not [part for part in parts if part.penalty and not part.shortfall_kwh]
    assert not [part for part in parts if part.energy and max(part.delivered_kw) <= 0]


@pytest.mark.parametrize(
    ("ratio", "factor"),
    [("-0.1", "-0.6"), ("0", "-0.6"), ("0.59", "-0.01"), ("0.6", "0.5"), ("0.75", "0.75"), ("2", "1.05")],
)
def test_a_tier_includes_its_lower_end(ratio, factor):
    assert tier_factor(CBP.tiers, D(ratio)) == D(factor)


def test_only_the_first_hours_count_towards_a_factor():
    assert event_factor(CON_EDISON, hours_of(80, 80, 80, 80, 0)) == D("0.80")


def test_a_periods_factor_is_the_mean_of_its_events_each_held_and_rounded():
    events = [hours_of(150), hours_of(-20), hours_of("49.5")]

    assert period_factor(CON_EDISON, events) == D("0.5")
    assert period_factor(replace(CON_EDISON, zero_factor_up_to=D("0.5")), events) == 0
    assert period_factor(PRICES, events) is None


@pytest.mark.parametrize(
    ("carries", "known", "amount"),
    [
        (False, {"last_factor": D("0.8")}, 1800),
        (True, {}, 900),
        (True, {"next_factor": D("0.9")}, 1620),
        (True, {"last_factor": D("0.8"), "next_factor": D("0.9")}, 1440),
        (True, {"factor": D(0), "last_factor": D("0.8")}, 0),
    ],
)
def test_a_period_without_events(carries, known, amount):
    payments = replace(CON_EDISON, carries_factor=carries, first_factor=D("0.5"))

    assert reservation(payments, D(100), "USD", **known).amount == amount


def test_the_bonus_starts_with_the_nth_event():
    payments = replace(CON_EDISON, bonus_per_kw=D(5), bonus_from_event=5)

    assert [reservation(payments, D(1), "USD", season_event_count=n).amount for n in (4, 5)] == [18, 23]


@pytest.mark.parametrize(
    ("factor", "performances", "expected"),
    [
        ("0.5", {2: D(0)}, {1: 900, 2: 0, None: 0}),
        ("1", {2: D(0)}, {1: 900, 2: 0, None: 900}),
        ("1", {1: D(0), 2: D(0)}, {1: 0, 2: 0, None: 1800}),
        ("1.05", {}, {1: 945, 2: 945, None: 0}),
        ("0.75", {2: own_performance([D(1), D(0)])}, {1: 900, 2: 450, None: 0}),
        ("-0.5", {2: D(0)}, {1: 0, 2: -675, None: -225}),
    ],
)
def test_reservation_follows_each_buildings_own_performance(factor, performances, expected):
    earned = reservation(CON_EDISON, D(100), "USD", factor=D(factor))
    shares = share_reservation(earned, {1: D(50), 2: D(50)}, performances, {2: D(30), None: D(10)}, "USD")

    assert shares == expected


@given(
    st.lists(st.tuples(st.decimals(0, 900, places=6), st.decimals(0, 1, places=4)), max_size=6),
    st.decimals("-0.6", "1.05", places=6),
    CURRENCIES,
)
def test_a_reservations_parts_add_up(buildings, factor, currency):
    shares_kw = {key: kw for key, (kw, _) in enumerate(buildings)}
    performances = {key: performance for key, (_, performance) in enumerate(buildings)}
    earned = reservation(CON_EDISON, sum(shares_kw.values(), D(0)), currency, factor=factor)
    shares = share_reservation(earned, shares_kw, performances, {0: D(1)}, currency)

    assert sum(shares.values()) == earned.amount
    assert not [key for key, performance in performances.items() if shares[key] > 0 and not performance]
