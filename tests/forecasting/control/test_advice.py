from dataclasses import replace

import numpy as np
import pytest

from forecasting.control.advice import advise, trade_off
from forecasting.control.goals import LeastCost, MostShed, Target, Timeline
from forecasting.control.model import METHODS
from forecasting.control.plant import NoAdvice
from forecasting.control.programme import Programme
from forecasting.control.strategies import Stage, Strategy, judge
from tests.forecasting.control.building import (
    FIRST,
    GRID,
    HOUR,
    PLANT,
    START,
    STOP,
    TIMELINE,
    USUAL,
    Building,
    advice_for,
    advisor_of,
    at_rest,
    controlled,
    with_hall,
)

BOTH = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize(
    ("weight", "set_points", "kw"), [(0, [12, 29, 0.5], 602.085), (5, [7.403, 24.256, 0.5], 646.547)]
)
def test_lis_example_leaf(weight, set_points, kw):
    slopes, expected = np.array([-7.03, -2.56, 63.23]), np.array([6.7, 24])
    programme = Programme(np.array([6, 22, 0.5]), np.array([12, 29, 1.0]))
    programme.add_cost(slopes)
    programme.add_squares(weight**0.5 * np.eye(2, 3), -(weight**0.5) * expected)

    found = programme.solve()

    assert found == pytest.approx(set_points, abs=1e-4)
    assert 729.07 + slopes @ found == pytest.approx(kw, abs=1e-3)


@BOTH
def test_the_most_is_shed_within_the_steps_and_comes_back_without_a_peak(method):
    set_points, effect_kw = controlled(MostShed(), method=method)
    released = np.vstack([set_points[:STOP], at_rest()[STOP:]])

    assert set_points[FIRST:STOP] == pytest.approx(np.tile([12, 0.5], (8, 1)), abs=0.01)
    assert np.abs(np.diff(set_points[:, 0])).max() <= 3 + 1e-9
    assert (set_points[STOP + 8 :] == USUAL).all()
    assert effect_kw[STOP:].max() < 8 < 25 < Building().effect_kw(released).max()
    assert advice_for(MostShed(), method).event_shed_kw == pytest.approx(
        -effect_kw[FIRST:STOP].mean(), rel=0.03
    )


@BOTH
def test_a_zone_holds_the_water_back_unless_it_is_only_watched(method):
    set_points, _ = controlled(MostShed(), method=method, plant=with_hall(high_c=24.5))
    watched = advice_for(MostShed(), method, with_hall(high_c=24.5, priority=0))

    assert Building().history(set_points).zones_c[:, 0].max() == pytest.approx(24.5, abs=0.1)
    assert watched.outcome.set_points[:, 0].max() == pytest.approx(12, abs=0.01)
    assert "limit is reached in Hall." in advice_for(MostShed(), method, with_hall(high_c=24.5)).reasons[-1]


def test_a_zone_that_is_warmer_than_predicted_is_corrected_for():
    hot = Building(hall_c_per_c=0.9)

    set_points, _ = controlled(MostShed(), hot, plant=with_hall(high_c=24.5))

    assert hot.history(set_points).zones_c[FIRST + 4 : STOP, 0].max() < 24.75


@BOTH
@pytest.mark.parametrize(
    "building", [Building(), Building(lights_kw=100)], ids=["as learnt", "half the lights stuck"]
)
def test_a_target_is_met_from_the_measured_load(method, building):
    _, effect_kw = controlled(Target(80), building, method)

    assert -effect_kw[FIRST:STOP].mean() == pytest.approx(80, rel=0.05)


@pytest.mark.parametrize(("error_kw", "true_kw"), [(30, 80), (None, 100)], ids=["an estimate", "paid on"])
def test_a_low_baseline_is_chased_only_if_it_is_paid_on(error_kw, true_kw):
    baseline_kw = Building(noise_kw=0).history(at_rest()).kw - 20

    _, effect_kw = controlled(Target(80, baseline_kw, error_kw))

    assert -effect_kw[FIRST:STOP].mean() == pytest.approx(true_kw, rel=0.05)


@BOTH
def test_a_target_out_of_reach_says_how_much_is_possible(method):
    advice, most_kw = advice_for(Target(900), method), advice_for(MostShed(), method).event_shed_kw

    assert advice.possible_kw == pytest.approx(most_kw)
    assert f"about {most_kw:.0f} kW" in advice.warnings[0]
    assert advice_for(Target(0.95 * most_kw), method).possible_kw is None


def test_comfort_costs_kw_along_the_curve():
    curve = trade_off(advisor_of().model, PLANT, Building().history(at_rest()), TIMELINE, TIMELINE.ramp_start)
    shed_kw, discomfort_c = np.array([(each.shed_kw, each.discomfort_c(PLANT)) for each in curve.values()]).T

    assert (np.diff(shed_kw) < 0.01).all()
    assert (np.diff(discomfort_c) < 0.001).all()
    # The optimum is each slope over twice the weight: 20 kW a degree for the lights.
    assert 1 - curve[5].set_points[curve[5].in_event, 1].mean() == pytest.approx(0.2, abs=0.02)


def test_nothing_is_advised_beyond_what_was_seen():
    wider = replace(PLANT, controls=(replace(PLANT.controls[0], high=20), replace(PLANT.controls[1], low=0)))
    night = Timeline(*(moment - 10 * HOUR for moment in vars(TIMELINE).values()))
    history = Building().history(at_rest())

    set_points = advice_for(MostShed(), plant=wider).outcome.set_points
    assert (set_points[:, 0].max(), set_points[:, 1].min()) == pytest.approx((12, 0.5), abs=0.01)
    assert advice_for(MostShed(), timeline=night).event_shed_kw == 0
    with pytest.raises(NoAdvice, match="about 46 °C outdoors"):
        advice_for(MostShed(), history=replace(history, weather={"temp_c": history.weather["temp_c"] + 19.5}))


def test_advice_uses_no_reading_from_now_on():
    history, later = Building().history(at_rest()), np.arange(GRID.count) >= FIRST + 2
    spoilt = replace(
        history,
        kw=history.kw + 500 * later,
        zones_c=history.zones_c + 9 * later[:, None],
        controls=history.controls * (1 - 0.3 * later[:, None]),
    )

    plans = [
        advise(advisor_of().model, PLANT, each, TIMELINE, Target(80), GRID.start_of(FIRST + 2))
        for each in (history, spoilt)
    ]

    assert (plans[0].outcome.set_points == plans[1].outcome.set_points).all()


@BOTH
def test_a_day_is_planned_against_its_prices_and_bounds(method):
    day = Timeline(START - 3 * HOUR, START - 3 * HOUR, START + 4 * HOUR, START + 6 * HOUR)
    dear = GRID.touched_by([(START, START + 2 * HOUR)])
    goal = LeastCost(np.where(dear, 1.0, 0.05), comfort_weight=15 if method == "mbcrt" else 3)

    free = advice_for(goal, method, timeline=day).outcome
    shed_kw, is_dear = free.normal_kw - free.kw, free.grid.touched_by([(START, START + 2 * HOUR)])
    most_kw = free.normal_kw[free.in_event].max() - 50
    bounded = advice_for(replace(goal, most_kw=most_kw, comfort_weight=500), method, timeline=day)

    assert shed_kw[is_dear].mean() > 150
    assert shed_kw[:8].mean() < 35
    assert bounded.outcome.kw[free.in_event].max() <= most_kw + 0.5
    assert not bounded.warnings
    assert (
        "cannot be kept under 100 kW"
        in advice_for(replace(goal, most_kw=100), method, timeline=day).warnings[0]
    )


def test_strategies_are_ranked_by_what_they_would_do():
    strategies = [
        Strategy("Dim", (Stage(0, {"Lights": 0.7}),)),
        Strategy("Late", (Stage(60, {"Water": 11, "Lights": 0.2}),)),
        Strategy("Water", (Stage(0, {"Water": 12}),)),
        Strategy("Water, gently back", (Stage(0, {"Water": 11.5}),), release_minutes=120),
    ]
    advisor, history = advisor_of(), Building().history(at_rest())

    found = judge(advisor.model, advisor.steppers, PLANT, history, TIMELINE, strategies, TIMELINE.ramp_start)

    by_name = {each.strategy.name: each for each in found}

    assert [each.outcome.shed_kw for each in found] == pytest.approx([107.5, 96.8, 95.5, 60], rel=0.05)
    assert (found[0].strategy.name, found[-1].strategy.name, by_name["Late"].unseen) == (
        "Water",
        "Dim",
        ("Lights",),
    )
    assert by_name["Water"].outcome.zones_c[:, 0].max() == pytest.approx(26, abs=0.15)
    assert (
        by_name["Water"].outcome.degree_hours(with_hall(high_c=25))
        > 0
        == by_name["Dim"].outcome.degree_hours(with_hall(high_c=25))
    )
    assert by_name["Water"].outcome.rebound_kw == pytest.approx(27.4, rel=0.25)
    assert by_name["Water, gently back"].outcome.rebound_kw < 15


def test_strategies_are_judged_again_by_what_the_meter_has_shown():
    set_points, advisor = at_rest(), advisor_of()
    set_points[FIRST:, 1] = 0.6
    history, dim = Building(lights_kw=100).history(set_points), Strategy("Dim", (Stage(0, {"Lights": 0.6}),))

    (found,) = judge(advisor.model, advisor.steppers, PLANT, history, TIMELINE, [dim], START + HOUR)

    assert found.outcome.shed_kw == pytest.approx(40, rel=0.1)
