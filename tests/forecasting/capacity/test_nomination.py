from dataclasses import replace
from datetime import date
from decimal import Decimal
from statistics import NormalDist

import numpy as np
import pytest
from numpy.testing import assert_allclose

from forecasting.capacity.nomination import advise, event_intervals
from forecasting.capacity.nomination_payments import outcome_of
from forecasting.capacity.nomination_scenarios import Joint, JointBuilder, Part, weighted_quantile
from forecasting.programmes.presets import DEFAULT, PRESETS
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid
from forecasting.settlement.event import Order, Response, settle_event
from forecasting.settlement.money import exact
from forecasting.settlement.payments import Payments
from forecasting.settlement.performance import period_factor

GRID = Grid.of_days(date(2025, 6, 12), date(2025, 6, 12), "UTC", 60)
ALL_DAY, ONES = np.ones(24, dtype=bool), np.ones(24)
LOAD = NormalDist(1000, 100)
PAYMENTS = {name: preset.terms.payments for name, preset in PRESETS.items()}
PAYMENTS["zeroed"] = replace(PAYMENTS["coned-csrp"], zero_factor_up_to=Decimal("0.5"), factor_hours=1)


def normal_joint():
    kw = np.array([LOAD.inv_cdf((place + 0.5) / 200) for place in range(200)])[:, None] * ONES
    return Joint(GRID, 1000 * ONES, LOAD.inv_cdf(0.1) * ONES, kw, np.full(kw.shape, 1 / 200), {}, frozenset())


def part(seed, **fields):
    errors_kw = np.random.default_rng(seed).normal(0, 10, (56, 24))
    return replace(Part(GRID, 87 * ONES, 100 * ONES, 113 * ONES, errors_kw), **fields)


def joint_of(*parts):
    builder = JointBuilder(GRID, Calendar("UTC"))
    for number, each in enumerate(parts):
        builder.add_building(number, [each])
    return builder.joint()


@pytest.mark.parametrize("name", PAYMENTS)
def test_the_formula_agrees_with_the_exact_settlement(name):
    payments, random = PAYMENTS[name], np.random.default_rng(1)
    on_bounds_kw = np.array([0, 25, 50, 60, 75, 90, 90.5, 100, 105, 120, 150]) * np.ones((10, 1))
    delivered_kw = np.hstack(
        [on_bounds_kw, (random.uniform(0, 130, 30) * random.uniform(0.6, 1.4, (10, 30))).round(3)]
    )
    factors, net_energies = outcome_of(payments, np.array(100.0), delivered_kw, 30)

    for kw, factor, net_energy in zip(delivered_kw.T, factors, net_energies, strict=True):
        response = Response(Decimal(100), tuple(map(exact, kw)))
        settled = settle_event(payments, Order(Decimal(100), (30,) * 10), {1: response}, "USD")
        exact_factor = period_factor(payments, [settled.intervals])
        assert factor == pytest.approx(1 if exact_factor is None else float(exact_factor))
        assert net_energy == pytest.approx(float(settled.energy + settled.penalty), abs=0.011)


@pytest.mark.parametrize(("penalty", "level"), [(4, 0.2), (10, 0.09 / 1.05), (1, 0.6)])
def test_the_suggestion_is_the_newsvendors_quantile(penalty, level):
    """One more kW earns 0.04, and in 0.1 expected hours either 0.50 or the penalty."""
    terms = replace(DEFAULT, payments=replace(DEFAULT.payments, penalty_per_kwh=penalty))
    advice = advise(terms, normal_joint(), ALL_DAY)
    chosen = advice.curve.kw == advice.suggested_kw

    assert advice.suggested_kw == pytest.approx(LOAD.inv_cdf(level), abs=6)
    assert advice.curve.short_chance[chosen] == pytest.approx(level, abs=0.025)


def test_the_curve_has_the_payments_worked_by_hand():
    curve = advise(DEFAULT, normal_joint(), ALL_DAY, also_kw=[500, 2000]).curve
    safe, rash = (np.flatnonzero(curve.kw == kw)[0] for kw in (500, 2000))
    low_kw = LOAD.inv_cdf(0.05)

    assert curve.expected_payment[[0, safe, rash]] == pytest.approx([0, 20 + 25, 80 + 50 - 400])
    assert curve.bad_payment[safe] == 20
    assert curve.bad_payment[rash] == pytest.approx(80 + low_kw - 8 * (2000 - low_kw), rel=0.005)
    assert curve.short_chance[[safe, rash]] == pytest.approx([0, 1])


@pytest.mark.parametrize("name", ["coned-csrp", "pjm-economic", "dfs"])
def test_without_penalties_it_takes_no_more_than_is_plausible_and_nearly_the_most(name):
    advice = advise(PRESETS[name].terms, normal_joint(), ALL_DAY)
    earned = advice.curve.expected_payment

    assert 900 < advice.suggested_kw <= LOAD.inv_cdf(0.9)
    assert earned[advice.curve.kw == advice.suggested_kw] > 0.99 * earned.max()


def test_where_more_earns_no_more_it_takes_the_least_that_is_not_under_the_expected_kw():
    """This preset pays up to 120% of the nomination."""
    wide, terms = normal_joint(), PRESETS["dfs"].terms
    narrow = replace(wide, scenarios_kw=1000 + (wide.scenarios_kw - 1000) / 10)

    assert advise(terms, narrow, ALL_DAY).suggested_kw == 1000
    assert advise(terms, wide, ALL_DAY).suggested_kw == 1000  # Beyond 1,200 kW lies under 0.1% of the energy.
    assert 1000 < advise(PRESETS["pjm-economic"].terms, narrow, ALL_DAY).suggested_kw < 1010


@pytest.mark.parametrize(("smallest_kw", "suggested_kw"), [(990, 990), (1200, 0)])
def test_the_smallest_size_is_offered_only_if_it_is_within_reach(smallest_kw, suggested_kw):
    assert (
        advise(replace(DEFAULT, smallest_kw=smallest_kw), normal_joint(), ALL_DAY).suggested_kw
        == suggested_kw
    )


def test_what_pays_nothing_gets_nothing_and_what_is_unknown_gets_no_advice():
    unknown = np.full(24, np.nan)

    assert advise(replace(DEFAULT, payments=Payments()), normal_joint(), ALL_DAY).suggested_kw == 0
    assert advise(DEFAULT, joint_of(Part(GRID, 0 * ONES, unknown, unknown)), ALL_DAY) is None


def test_an_event_never_spans_a_gap_in_the_window():
    inside = np.array([1, 1, 1, 0, 1, 0, 1, 1], dtype=bool)

    assert event_intervals(DEFAULT, inside, 60).T.tolist() == [[0, 1], [1, 2], [6, 7]]


def test_scenarios_keep_the_pools_calibration():
    joint = joint_of(*map(part, range(9)))

    assert_allclose(weighted_quantile(joint.scenarios_kw, joint.weights, 0.1), joint.firm_kw)
    assert (900 - joint.firm_kw).mean() == pytest.approx(3 * 13, rel=0.2)


def test_buildings_that_err_together_are_offered_for_less():
    apart, together = joint_of(*map(part, range(9))), joint_of(*[part(0)] * 9)

    assert advise(DEFAULT, together, ALL_DAY).suggested_kw < advise(DEFAULT, apart, ALL_DAY).suggested_kw - 30


def test_one_without_scenarios_gains_nothing_from_pooling_and_is_never_certain():
    pooled, fallback = [part(1), part(2)], part(3, errors_kw=None)
    joint, alone = joint_of(*pooled, fallback), joint_of(fallback)

    assert_allclose(joint.firm_kw, joint_of(*pooled).firm_kw + 87)
    assert_allclose(weighted_quantile(joint.scenarios_kw, joint.weights, 0.1), joint.firm_kw)
    assert joint.unpooled == {2}
    assert alone.scenarios_kw.min() < 87 < alone.scenarios_kw.max() == 100
