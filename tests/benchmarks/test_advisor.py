import pandas as pd

from benchmarks.advisor.office import FIXED_STRATEGIES, meter_errors
from benchmarks.advisor.suite import misranked_count


def test_only_a_swap_of_strategies_that_clearly_differ_is_a_misranking():
    true_kw = {name: kw for name, (_, kw) in FIXED_STRATEGIES.items()}

    assert misranked_count(true_kw | {"mild": 73, "water only": 86}) == 0
    assert misranked_count(true_kw | {"rule": 235, "lights only": 164}) == 1
    assert misranked_count(true_kw | {"normal": float("nan")}) == 7


def test_a_noisy_reading_is_the_same_whenever_it_is_read():
    index = pd.date_range("2017-08-01", periods=5000, freq="5min", tz="UTC")

    errors = meter_errors(index, 0.02)

    assert (meter_errors(index[100:200], 0.02) == errors[100:200]).all()
    assert 0.019 < errors.std() < 0.021
