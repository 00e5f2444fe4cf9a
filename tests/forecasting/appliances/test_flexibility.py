from datetime import UTC, datetime, time, timedelta

import numpy as np
import pytest

from forecasting.appliances.flexibility.conditions import Condition, Yardsticks, examine
from forecasting.appliances.flexibility.joint import Contribution, joint_outcomes_kw, summed_load_kw
from forecasting.appliances.flexibility.limits import Limits, Move
from forecasting.appliances.flexibility.offers import offer_of
from forecasting.appliances.flexibility.turns import RESTART_GAP_MINUTES, Player, minutes_needed, plan_turns
from forecasting.capacity.availability import ApplianceShed, FlexibleLoad, OnSiteSupply, share_out_kw
from forecasting.load.bands import ERROR_DAYS
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries

NOON = datetime(2025, 6, 11, 12, tzinfo=UTC)
HOUR = Grid(NOON, 60, 1)
FRIDGE = Limits((Move(1, 20),), rest_minutes=120)


def offer(limits, call_minutes=60, grid=HOUR):
    return offer_of(limits, np.full(grid.count, 3.0), grid, "UTC", call_minutes)


def test_a_fridge_that_may_be_off_for_20_minutes_gives_a_third_of_an_hour():
    made = offer(FRIDGE)
    assert (made.kw[0], made.cut_kw[0], made.minutes[0]) == pytest.approx((1, 3, 20))


def test_what_comes_back_inside_the_call_is_taken_off():
    made = offer(Limits(FRIDGE.moves, rebound_share=1, recovery_minutes=120))
    # On average 20 minutes of the call are left after its turn, which is a sixth of its recovery.
    assert (made.kw[0], made.rebound_kwh[0]) == pytest.approx((5 / 6, 1))


@pytest.mark.parametrize(("call_minutes", "cut_kw", "minutes"), [(60, 3, 20), (240, 0.6, 240)])
def test_the_better_of_a_pause_and_turning_down_counts(call_minutes, cut_kw, minutes):
    made = offer(Limits((Move(1, 20), Move(0.2, 240))), call_minutes)
    assert (made.cut_kw[0], made.minutes[0]) == pytest.approx((cut_kw, minutes))


def test_less_can_be_put_off_as_the_latest_finish_nears():
    washer = Limits((Move(1, 60),), recovery_minutes=90, latest_finish=time(15))
    assert offer(washer, grid=Grid(NOON, 60, 4)).minutes.tolist() == [60, 30, 0, 60]


def dishwashers(count, rng):
    """Each draws 2 kW in half of the hours."""
    errors_kw = 2 * (rng.random((count, ERROR_DAYS, 200)) < 0.5) - 1.0
    return [Contribution(np.repeat([[0.0], [1], [2]], 200, axis=1), each) for each in errors_kw]


def test_the_sum_is_firm_nine_times_in_ten_where_no_appliance_is():
    rng = np.random.default_rng(1)
    firm_kw = joint_outcomes_kw(dishwashers(12, rng), 200)[0]
    actual_kw = 2 * rng.binomial(12, 0.5, (100, 200))
    assert firm_kw.mean() > 6
    assert (actual_kw >= firm_kw).mean() >= 0.9


def test_appliances_that_idle_together_gain_nothing():
    assert not joint_outcomes_kw(dishwashers(1, np.random.default_rng(1)) * 12, 200)[0].any()


def test_a_higher_forecast_does_not_make_an_idle_appliance_firm():
    errors_kw = np.where(np.arange(ERROR_DAYS) % 10, -0.1, 1.9)[:, None]
    assert joint_outcomes_kw([Contribution(np.array([[0], [0.5], [2]]), errors_kw)], 1)[0] == 0


def test_without_past_errors_the_bands_are_added_up():
    new = Contribution(np.array([[1.0], [2], [3]]), np.full((ERROR_DAYS, 1), np.nan))
    assert joint_outcomes_kw([new, new], 1)[:3, 0].tolist() == [2, 4, 6]


def test_a_gap_in_one_plug_is_no_cut_and_a_gap_in_most_is_unknown():
    metered_kw = np.array([[1, np.nan, 1, np.nan], [3, 3, np.nan, np.nan]])
    np.testing.assert_equal(summed_load_kw(metered_kw, 60), [4, 4, np.nan, np.nan])


@pytest.mark.parametrize(
    ("rules", "shares_kw"),
    [
        ([ApplianceShed(False, 4.0), FlexibleLoad(0.5)], [4, 6]),
        ([FlexibleLoad(0.5), ApplianceShed(False, 4.0)], [10, 0]),
        ([FlexibleLoad(0.1), ApplianceShed(False, 4.0)], [2, 2]),
        ([FlexibleLoad(0.5), ApplianceShed(True, 4.0)], [10, 4]),
        ([ApplianceShed(False, 4.0), FlexibleLoad(1), FlexibleLoad(1)], [4, 16, 0]),
        ([OnSiteSupply(28), ApplianceShed(True, 4.0)], [28, 2]),
    ],
)
def test_no_kw_is_promised_twice(rules, shares_kw):
    offers = [(rule, np.array([True])) for rule in rules]
    assert np.ravel(share_out_kw(offers, np.array([30.0]), np.array([20.0]))).tolist() == shares_kw


def condition_of(change, rated_kw=None, building_peak_kw=None):
    """Of a fridge's three weeks."""
    grid = Grid(NOON - timedelta(days=21), 5, 21 * 288)
    kw = (np.arange(grid.count) % 9 < 3) * np.random.default_rng(2).normal(0.12, 0.003, grid.count)
    readings = IntervalSeries.on_grid(grid, change(kw, np.arange(grid.count) >= 14 * 288))
    return examine(readings, NOON, Yardsticks((0.02, 4), rated_kw, building_peak_kw), "UTC")


@pytest.mark.parametrize(
    ("change", "yardsticks", "condition"),
    [
        (lambda kw, last_week: kw, {"rated_kw": 0.15, "building_peak_kw": 2}, Condition.SOUND),
        (lambda kw, last_week: kw * 0, {}, Condition.NEVER_ON),
        (lambda kw, last_week: (kw > 0) * 0.001, {}, Condition.NEVER_ON),
        (lambda kw, last_week: kw * 0 + 0.1, {}, Condition.ALWAYS_ON),
        (lambda kw, last_week: kw + 0.015, {}, Condition.SOUND),
        (lambda kw, last_week: kw * ~last_week, {}, Condition.UNPLUGGED),
        (lambda kw, last_week: np.where(last_week, np.nan, kw), {}, Condition.SILENT),
        (lambda kw, last_week: np.where(last_week, 0.1, kw), {}, Condition.STUCK),
        (lambda kw, last_week: kw * np.nan, {}, Condition.NO_READINGS),
        (lambda kw, last_week: kw * 1000, {}, Condition.TOO_LARGE),
        (lambda kw, last_week: kw * np.where(last_week, 1000, 1), {}, Condition.TOO_LARGE),
        (lambda kw, last_week: kw * 1000, {"rated_kw": 0.15}, Condition.TOO_LARGE),
        (lambda kw, last_week: kw * 1000, {"rated_kw": 150}, Condition.SOUND),
        (lambda kw, last_week: kw * 1000, {"rated_kw": 150, "building_peak_kw": 5}, Condition.TOO_LARGE),
        (lambda kw, last_week: kw / 1000, {}, Condition.TOO_SMALL),
        (lambda kw, last_week: kw, {"rated_kw": 150}, Condition.TOO_SMALL),
        (lambda kw, last_week: np.where(np.arange(len(kw)) == 99, 6553.5, kw), {}, Condition.SOUND),
    ],
)
def test_each_trouble_has_its_name_and_its_cure(change, yardsticks, condition):
    finding = condition_of(change, **yardsticks)
    assert finding.condition == condition
    assert bool(finding.detail and finding.cure) == (condition != Condition.SOUND)


def players_of(all_limits, minutes, loads_kw, busy=()):
    grid = Grid(NOON, 1, minutes_needed(minutes, all_limits))
    return [
        Player(limits, np.full(grid.count, kw), limits.room_minutes(grid, "UTC"), busy)
        for limits, kw in zip(all_limits, loads_kw, strict=True)
    ]


def net_kw(players, turns, minutes):
    cut_kw, rebound_kw = sum(each.effect_kw(turn) for each, turn in zip(players, turns, strict=True) if turn)
    return (cut_kw - rebound_kw)[:minutes]


@pytest.mark.parametrize("target_kw", [2, 100])
def test_six_fridges_take_turns_whether_or_not_the_target_is_in_reach(target_kw):
    players = players_of([FRIDGE] * 6, 60, [1] * 6)
    kw = net_kw(players, plan_turns(players, np.full(60, float(target_kw))), 60)
    assert kw.reshape(3, 20).mean(axis=1) == pytest.approx([2, 2, 2], abs=0.11)
    assert kw.min() >= 1


def test_nothing_is_paused_without_need():
    players = players_of([Limits((Move(1, 60),))] * 5, 60, [1] * 5)
    assert sum(turn is not None for turn in plan_turns(players, np.full(60, 2.0))) == 2


def test_those_that_last_the_whole_event_restart_apart_after_it():
    players = players_of([Limits((Move(0.2, 600),))] * 5, 60, [1] * 5)
    assert sorted(turn.end for turn in plan_turns(players, np.full(60, 1.0))) == [60, 62, 64, 66, 68]


@pytest.mark.parametrize(("longest_minutes", "goes_on"), [(20, False), (24 * 60, True)])
def test_a_second_turn_does_not_stretch_the_first_beyond_its_limit(longest_minutes, goes_on):
    players = players_of([Limits((Move(1, longest_minutes),))], 20, [1], [(-20, 0)])
    (turn,) = plan_turns(players, np.ones(20))
    assert (turn.start == 0) == goes_on


def random_limits(rng):
    moves = (Move(1.0, int(rng.integers(1, 150))), Move(rng.uniform(0.05, 0.9), int(rng.integers(1, 300))))
    finish = time(int(rng.integers(11, 18)), int(rng.integers(60))) if rng.random() < 0.5 else None
    kept = moves[int(rng.integers(2)) :][: int(rng.integers(1, 3))]
    return Limits(kept, int(rng.integers(200)), rng.uniform(0, 1.2), int(rng.integers(1, 180)), finish)


def test_no_limit_is_ever_broken():
    rng, count, crowded = np.random.default_rng(3), 0, 0
    for _ in range(120):
        minutes, size = int(rng.integers(1, 300)), int(rng.integers(1, 9))
        earliest, other = int(rng.integers(minutes)) * int(rng.random() < 0.3), int(rng.integers(-300, 500))
        limits = [random_limits(rng) for _ in range(size)]
        players = players_of(limits, minutes, rng.uniform(0, 5, size), [(other, other + 30)])
        turns = plan_turns(players, np.full(minutes, rng.uniform(0.1, 12)), earliest=earliest)
        for each, turn in zip(limits, turns, strict=True):
            if turn is None:
                continue
            count += 1
            (move,) = (move for move in each.moves if move.depth == turn.depth)
            assert earliest <= turn.start < turn.end <= turn.start + move.longest_minutes
            assert max(turn.start - other - 30, other - turn.end) >= each.rest_minutes
            if each.latest_finish:
                finish = (each.latest_finish.hour - 12) * 60 + each.latest_finish.minute
                assert turn.start >= finish or turn.end + each.recovery_minutes <= finish
        crowded += (np.diff(sorted(turn.end for turn in turns if turn)) < RESTART_GAP_MINUTES).sum()
    assert count > 200
    assert crowded <= 0.02 * count  # Only an event of a few minutes has no room to stagger them.
