from datetime import date, time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from forecasting.capacity.availability import (
    FirmServiceLevel,
    FlexibleLoad,
    OnSiteSupply,
    share_out_kw,
    sustainable_kw,
    within_hours,
)
from forecasting.series.grid import Grid

TOTAL_KW = np.array([200.0, 80.0, -20.0, np.nan])
FLEXIBLE_KW = np.array([100.0, 25.0, 10.0, np.nan])
ALWAYS = np.ones(4, dtype=bool)


@pytest.mark.parametrize(
    ("rule", "expected_kw"),
    [
        (OnSiteSupply(120), [120, 80, 0, np.nan]),
        (OnSiteSupply(120, run_share=0.5), [60, 40, 0, np.nan]),
        (FlexibleLoad(0.5, floor_kw=20), [50, 5, 0, np.nan]),
        (FirmServiceLevel(150), [50, 0, 0, np.nan]),
    ],
)
def test_each_rule(rule, expected_kw):
    assert_array_equal(share_out_kw([(rule, ALWAYS)], TOTAL_KW, FLEXIBLE_KW)[0], expected_kw)


def test_a_battery_is_held_to_the_power_that_lasts_the_call():
    assert sustainable_kw(rated_kw=100, stored_kwh=120, call_minutes=120) == 60
    assert sustainable_kw(rated_kw=100, stored_kwh=120, call_minutes=60) == 100


def test_a_resource_that_cannot_be_called_offers_zero_even_without_readings():
    assert_array_equal(share_out_kw([(OnSiteSupply(120), ~ALWAYS)], TOTAL_KW, FLEXIBLE_KW)[0], [0, 0, 0, 0])


def test_a_sub_meter_counts_while_the_main_meter_is_silent():
    shares_kw = share_out_kw([(FlexibleLoad(1), ALWAYS[:1])], np.array([np.nan]), np.array([30.0]))

    assert_array_equal(shares_kw, [[30]])


kw = st.floats(0, 500)
rules = st.one_of(
    st.builds(OnSiteSupply, kw), st.builds(FlexibleLoad, st.floats(0, 1), kw), st.builds(FirmServiceLevel, kw)
)


@given(st.lists(rules, min_size=1, max_size=5), st.floats(-100, 500), kw)
def test_resources_together_never_exceed_the_load(rules, total_kw, flexible_kw):
    offers = [(rule, ALWAYS[:1]) for rule in rules]
    shares_kw = np.ravel(share_out_kw(offers, np.array([total_kw]), np.array([flexible_kw])))

    assert (shares_kw >= 0).all()
    assert shares_kw.sum() <= max(total_kw, 0) + 1e-9
    assert shares_kw[[isinstance(rule, FlexibleLoad) for rule in rules]].sum() <= flexible_kw + 1e-9


def hours_within(weekdays, opens, closes):
    friday_and_saturday = Grid.of_days(date(2025, 6, 13), date(2025, 6, 14), "America/New_York", 60)
    return np.flatnonzero(
        within_hours(friday_and_saturday, "America/New_York", weekdays, opens, closes)
    ).tolist()


def test_only_whole_intervals_within_the_hours_count():
    assert hours_within([4], time(8, 30), time(12, 30)) == [9, 10, 11]


def test_hours_past_midnight_belong_to_the_day_they_began():
    assert hours_within([4], time(22), time(2)) == [22, 23, 24, 25]


def test_the_same_time_twice_is_all_day():
    assert hours_within([5], time(0), time(0)) == list(range(24, 48))
