import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from forecasting.control.advisor import TooLittleVariation
from forecasting.control.goals import MostShed
from forecasting.control.growing import partial_least_squares
from forecasting.control.learning import learn
from forecasting.control.model import METHODS
from forecasting.control.plant import Control, NoAdvice
from forecasting.control.trials import trial_moves
from tests.forecasting.control import building as made_up
from tests.forecasting.control.building import (
    FIRST,
    PER_DAY,
    PLANT,
    Building,
    advisor_of,
    at_rest,
    with_trials,
)


def step_response(model, control, move, first=FIRST):
    """Return each output's response over three hours, for each unit of the move."""
    history, set_points = Building().history(at_rest()), at_rest()
    set_points[first:, control] += move
    local = model.local(history, np.arange(first, first + 12))
    return local.effects(model.terms(set_points, at_rest())).sum(axis=2) / move


@pytest.mark.parametrize("method", METHODS)
def test_the_plan_of_test_days_is_enough_to_recover_the_coefficients(method):
    model = advisor_of(method).model
    water, lights = step_response(model, 0, 4), step_response(model, 1, -0.4)

    assert lights[:, 0] == pytest.approx(200, rel=0.03)
    assert water[[0, -1], 0] == pytest.approx([-25.5, -20], rel=0.04)
    assert water[-1, 1:] == pytest.approx([0.6, 0], abs=0.02)
    assert [each.lack for each in advisor_of(method).variations] == ["", ""]


@pytest.mark.parametrize("method", METHODS)
def test_the_effect_follows_the_weather(method):
    model = advisor_of(method, Building(hot_day_gain=1.0)).model
    tested = np.flatnonzero(with_trials()[13 * 4 :: PER_DAY, 1] < 1) * PER_DAY + 12 * 4
    coolest, hottest = tested[made_up.temp_c()[tested].argsort()[[0, -1]]]

    found = [step_response(model, 0, 4, first)[-1, 0] for first in (coolest, hottest)]

    assert found == pytest.approx([-20, -40], rel=0.2)


def test_the_effect_follows_how_busy_the_building_is():
    model = advisor_of("mbcrf", Building(evening_share=0.4)).model

    lights = step_response(model, 1, -0.4, FIRST + 4)[:, 0]

    assert lights[[4, -1]] == pytest.approx([200, 80], rel=0.08)


def test_partial_least_squares_recovers_a_leaf_with_alike_inputs():
    terms = np.random.default_rng(0).normal(size=(200, 3)) + np.random.default_rng(1).normal(0, 3, (200, 1))
    with_idle = np.column_stack([terms, np.zeros(200)])

    assert partial_least_squares(with_idle, terms @ [-7.03, -2.56, 63.23]) == pytest.approx(
        [-7.03, -2.56, 63.23, 0]
    )


def test_the_evidence_comes_from_days_that_were_held_out():
    evidence, set_points = advisor_of().evidence, with_trials()
    history = Building().history(set_points)
    last_test_day = history.days == history.days[set_points[:, 1] < 1].max()

    spoilt = learn(replace(history, kw=history.kw + 100 * last_test_day), PLANT, "mbcrt").evidence

    assert (evidence.day_count, evidence.error_kw < 4, evidence.error_without_controls_kw > 50) == (
        2,
        True,
        True,
    )
    assert set(list(evidence.importances_kw)[:3]) == {"Water", "Lights", "the outdoor temperature"}
    assert spoilt.error_kw == pytest.approx(100 / 2**0.5, rel=0.1)


def test_gaps_a_dead_zone_and_no_weather_are_borne():
    history = Building().history(with_trials())
    rng, zones_c = np.random.default_rng(3), history.zones_c * [1, np.nan]
    zones_c[rng.random(len(zones_c)) < 0.02] = np.nan
    logged_on_change = np.where(np.diff(history.controls, axis=0, prepend=0) != 0, history.controls, np.nan)
    logged_on_change[::16] = history.controls[::16]
    kw = np.where(rng.random(len(zones_c)) < 0.03, np.nan, history.kw - 8 * history.weather["temp_c"])

    model = learn(
        replace(history, kw=kw, zones_c=zones_c, controls=logged_on_change, weather={}), PLANT
    ).model

    assert step_response(model, 1, -0.4)[-1, 0] == pytest.approx(200, rel=0.05)
    assert step_response(model, 0, 4)[-1, 1] == pytest.approx(0.6, abs=0.03)
    assert model.responses[2] is None


def together():
    set_points = with_trials()
    return np.column_stack([7 + 10 * (1 - set_points[:, 1]), set_points[:, 1]])


def night_setback():
    return np.where((np.arange(made_up.GRID.count) % PER_DAY < 24)[:, None], [10, 0.6], at_rest())


@pytest.mark.parametrize(
    ("set_points", "lack"),
    [
        (at_rest, "0 times on 0 days"),
        (night_setback, "0 times on 0 days"),
        (together, "only moved together"),
        (lambda: at_rest() + (with_trials() - at_rest()) / 8, "less than 20% of its range"),
        (lambda: at_rest() * np.nan, "no readings"),
    ],
)
def test_too_little_variation_is_named(set_points, lack):
    history = replace(Building().history(at_rest()), controls=set_points())

    with pytest.raises(TooLittleVariation) as refusal:
        learn(history, PLANT)
    assert all(lack in each.lack for each in refusal.value.variations)


def test_a_control_that_never_moved_is_left_alone_while_others_are_used():
    set_points = with_trials()
    set_points[:, 0] = 7
    advisor = learn(Building().history(set_points), PLANT, "mbcrt")
    history, timeline = Building().history(at_rest()), made_up.TIMELINE

    advice = made_up.advise(advisor.model, PLANT, history, timeline, MostShed(), timeline.ramp_start)

    assert set(advice.outcome.set_points[:, 0]) == {7}
    assert advice.event_shed_kw == pytest.approx(100, rel=0.05)
    assert "Water is left alone" in advice.warnings[0]


def test_test_days_keep_a_zone_set_point_within_the_comfort_limits():
    plant = replace(made_up.with_hall(high_c=25.5), controls=(Control("Set point", 18, 29, sets_zones=True),))

    values = [move.value for move in trial_moves(plant, 12 * 60, 16 * 60) if move.value]

    assert (min(values), max(values), len(values) >= 24) == (20, 25.5, True)
    with pytest.raises(NoAdvice, match="at least 3 hours"):
        trial_moves(plant, 12 * 60, 13 * 60)


def test_advising_needs_no_scikit_learn():
    code = "import sys, forecasting.control.advisor; sys.exit('sklearn' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_unknown_weather_starts_from_the_last_reading_and_then_repeats_the_last_day():
    history, rows = Building().history(at_rest()), np.arange(made_up.GRID.count)
    known_c = 20.0 - rows // PER_DAY + (rows % PER_DAY >= 48) * 5
    history = replace(history, weather={"temp_c": np.where(rows < 3 * PER_DAY, known_c, np.nan)})

    filled_c = advisor_of().model.disturbances.of(history)["the outdoor temperature"].reshape(-1, PER_DAY)

    assert filled_c[3, 0] == 17
    assert (filled_c[4:] == filled_c[2]).all()
