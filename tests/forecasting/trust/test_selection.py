from datetime import time, timedelta

import numpy as np
import pytest

from forecasting.load.backtest import Plan, requests
from forecasting.load.forecaster import Forecaster
from forecasting.trust.selection import choose
from forecasting.trust.tally import Tally
from forecasting.trust.truth import Truth
from forecasting.trust.validation import validate
from tests.forecasting.synthetic import FIRST_DAY, ZONE, at, changed, history_of, office


def days(errors_kw, count=28):
    return [Tally(hours=24, load_kwh=2400, absolute_error_kwh=24 * kw) for kw in np.resize(errors_kw, count)]


@pytest.mark.parametrize(
    ("ridge_kw", "incumbent", "chosen"),
    [
        (9, "blend", "ridge"),
        (9.7, "blend", "blend"),  # Every day, but by too little.
        ([2, 11], "blend", "blend"),  # By much, but on half of the days.
        (9.7, "ridge", "ridge"),
        (9.9, "ridge", "blend"),
    ],
)
def test_only_a_clear_win_replaces_the_default(ridge_kw, incumbent, chosen):
    assert choose({"blend": days(10), "ridge": days(ridge_kw)}, incumbent).model == chosen


def test_the_best_of_the_clear_winners_is_chosen_and_the_reason_has_its_figures():
    outcome = choose(
        {"blend": days(10), "ridge": days(9), "tuned-trees": days(8), "persistence": days([0, 12])}
    )

    assert outcome.model == "tuned-trees"
    assert "20.0% less error than the default, and less on 28 of 28 days" in outcome.reason


def test_too_few_days_or_errors_of_nothing_choose_the_default():
    assert choose({"blend": days(10, 13), "ridge": days(1, 13)}).model == "blend"
    assert choose({"blend": days(0.01), "ridge": days(0)}).model == "blend"
    assert choose({"blend": days(0), "ridge": days(0)}).model == "blend"


def test_noise_seldom_switches_models():
    random = np.random.default_rng(0)
    chosen = [
        choose({model: days(random.lognormal(2, 0.2, 28)) for model in ("blend", "ridge")}).model
        for _ in range(300)
    ]

    assert chosen.count("ridge") < 9


def test_validation_scores_all_on_the_same_days_and_withdraws_one_that_cannot_forecast():
    history = history_of(changed(office(45), at(38), at(39), np.nan))
    gates = requests(Plan(gate=time(10)), FIRST_DAY + timedelta(35), FIRST_DAY + timedelta(41), ZONE)

    validation = validate(Forecaster(history), Truth(history), list(gates), ["persistence", "oracle"])

    assert {model: len(tallies) for model, tallies in validation.days.items()} == {
        "blend": 6,
        "persistence": 6,
    }
    assert list(validation.withdrawn) == ["oracle"]
