import numpy as np
import pytest

from forecasting.appliances.combining import COMBINATIONS, Combination, Way

# Each row is the forecast made as a step began, for it and the next two.
TABLE_KW = np.array(
    [[10, 10, 10], [10, 10, 18], [19, 11, 15], [14, 16, 25], [12, 21, 31], [20, 30, 40]], dtype=float
)
ACTUAL_KW = np.array([10, 10, 10, 10, 10, np.nan])
# So the errors of the forecasts from 0, 1 and 2 steps before are:
# step 0: 0, -, -    step 1: 0, 0, -    step 2: 9, 0, 0    step 3: 4, 1, 8    step 4: 2, 6, 5
# and as step 5 begins, it has the offers 20, 21, 25; step 6 has -, 30, 31; step 7 has -, -, 40.


@pytest.mark.parametrize(
    ("combination", "expected_kw"),
    [
        (Combination(Way.MOST_RECENT), [20, 30, 40]),
        (Combination(Way.AVERAGE), [22, 30.5, 40]),
        # Step 5 follows step 2, where 1 and 2 tie and the later forecast wins. Step 6 follows step 3.
        (Combination(Way.PERSISTENCE), [21, 30, 40]),
        # The faded mean errors are 2.2, 5.5 and 5.2.
        (Combination(Way.ROTH_EREV, 0.1), [20, 31, 40]),
        # They are 3.1, 2.0 and 4.5.
        (Combination(Way.ROTH_EREV, 0.9), [21, 30, 40]),
    ],
)
def test_a_worked_example(combination, expected_kw):
    assert combination.combine(TABLE_KW, ACTUAL_KW, np.array([5])).tolist() == [expected_kw]


@pytest.mark.parametrize("combination", COMBINATIONS)
def test_only_the_rows_needed_and_earlier_load_are_used(combination):
    random, step = np.random.default_rng(0), 90
    table_kw, actual_kw = random.random((100, 6)), random.random(100)
    honest_kw = combination.combine(table_kw, actual_kw, np.array([step]))

    table_kw[: step + 1 - combination.rows_needed(6)] = table_kw[step + 1 :] = actual_kw[step:] = 99

    assert combination.combine(table_kw, actual_kw, np.array([step])).tolist() == honest_kw.tolist()


@pytest.mark.parametrize("way", [Way.PERSISTENCE, Way.ROTH_EREV])
def test_without_errors_to_go_on_the_most_recent_serves(way):
    kw = Combination(way, 0.5).combine(TABLE_KW, np.full(6, np.nan), np.array([5]))

    assert kw.tolist() == [[20, 30, 40]]
