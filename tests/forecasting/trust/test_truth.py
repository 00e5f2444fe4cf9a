import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from forecasting.series.grid import Grid
from forecasting.trust.profiles import load_profiles
from forecasting.trust.truth import Truth
from tests.forecasting.synthetic import at, changed, cut, history_of, office

DAY_20 = Grid.spanning(at(20), at(21), 60)


def unscored_hours(history):
    return np.flatnonzero(np.isnan(Truth(history).actual_kw(DAY_20))).tolist()


@pytest.mark.parametrize(
    ("value", "hours"), [(np.nan, [3]), (1e7, [3]), (0, [3, 4, 5]), (61.5, list(range(3, 15)))]
)
def test_gaps_spikes_and_faults_are_not_scored(value, hours):
    load_kw = changed(office(22), at(20, hours[0]), at(20, hours[-1] + 1), value)

    assert unscored_hours(history_of(load_kw)) == hours


def test_a_real_peak_is_scored_and_an_exclusion_is_not():
    load_kw = changed(office(22), at(20, 3), at(20, 4), 400)

    assert unscored_hours(history_of(load_kw, exclusions=((at(20, 9, 30), at(20, 11)),))) == [9, 10]


def test_a_meter_that_is_dead_for_months_is_never_scored():
    truth = Truth(history_of(changed(office(100), at(20), at(100), 0)))

    assert np.isnan(truth.actual_kw(Grid.spanning(at(90), at(91), 60))).all()


def test_a_day_is_judged_without_later_readings():
    history = history_of(changed(office(23), at(20, 21), at(22), 61.5))

    assert_array_equal(Truth(history).actual_kw(DAY_20), Truth(cut(history, at(21))).actual_kw(DAY_20))


def test_profiles_follow_the_wall_clock_across_its_change_and_leave_faults_out():
    history = history_of(changed(office(121, noise_kw=0.5), at(95), at(102), 0))

    profiles = load_profiles(Truth(history).normal_readings(), history.calendar)

    assert_allclose(profiles.by_weekday_kw[[0, 0, 5], [7, 8, 8]], [50, 100, 50], atol=1)
    assert_allclose(profiles.by_month_kw[:4, [7, 8]], [[50, 100]] * 4, atol=1)
    assert np.isnan(profiles.by_month_kw[4:]).all()
