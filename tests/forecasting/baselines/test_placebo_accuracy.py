import math

import numpy as np
import pytest

from forecasting.baselines.accuracy import Accuracy, Ranking, mean_errors_pct

METERED_KW = np.full((4, 2), 100.0)


def test_the_worked_example_has_an_rrmse_of_13_23_per_cent_and_passes():
    accuracy = Accuracy.of(np.array([[110.0, 110, 90, 120]]), np.array([[100.0, 120, 80, 100]]))

    assert round(accuracy.rrmse_pct, 2) == 13.23
    assert accuracy.passes
    assert accuracy.bias_pct == pytest.approx(7.5)


@pytest.mark.parametrize(("baseline_kw", "passes"), [(0.84, True), (0.8401, False)])
def test_exactly_20_per_cent_passes(baseline_kw, passes):
    assert Accuracy.of(np.array([[baseline_kw]]), np.array([[0.7]])).passes is passes


def test_chens_mean_error_is_positive_for_a_low_baseline_and_does_not_cancel_between_events():
    baseline_kw, metered_kw = np.array([[80.0, 100], [120, 100]]), METERED_KW[:2]

    assert mean_errors_pct(baseline_kw, metered_kw).tolist() == [10, -10]
    accuracy = Accuracy.of(baseline_kw, metered_kw)
    assert (accuracy.bias_pct, accuracy.mean_error_pct) == (0, 10)


def test_a_building_that_exports_has_no_share_to_measure():
    assert math.isnan(Accuracy.of(METERED_KW, -METERED_KW).rrmse_pct)
    assert Ranking.of({"any": METERED_KW}, -METERED_KW).accuracies == {}


def test_all_three_measures_rank_but_a_failure_comes_last():
    errors_kw = {"wild": [30, -30], "high": [5, 5], "wavy": [6, -6]}

    ranking = Ranking.of({name: METERED_KW + kw for name, kw in errors_kw.items()}, METERED_KW)

    assert list(ranking.accuracies) == ["wavy", "high", "wild"]


def test_methods_are_scored_on_the_same_events_and_one_that_answers_few_is_left_out():
    tables_kw = {"whole": METERED_KW + 1, "most": METERED_KW + 1, "half": METERED_KW + 1}
    tables_kw["whole"][0], tables_kw["most"][0, 1], tables_kw["half"][2:] = 500, np.nan, np.nan

    ranking = Ranking.of(tables_kw, METERED_KW)

    assert ranking.shared.tolist() == [False, True, True, True]
    assert {name: each.rrmse_pct for name, each in ranking.accuracies.items()} == {"whole": 1, "most": 1}
