from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from forecasting.capacity.pooling import MIN_POOLED_DAYS, Member, Pool, Sharing, added_margins_kw
from forecasting.capacity.regridding import regridded
from forecasting.load.bands import ERROR_DAYS
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid

DAY = Grid(datetime(2025, 6, 11, tzinfo=UTC), 60, 24)
EXPECTED_KW, MARGIN_KW = np.full(24, 100.0), 12.8  # The p10 of errors with a deviation of 10 kW.
LOW_KW, HIGH_KW = EXPECTED_KW - MARGIN_KW, EXPECTED_KW + MARGIN_KW


def errors(seed):
    return np.random.default_rng(seed).normal(0, 10, (ERROR_DAYS, 24))


def member(errors_kw, **options):
    return Member.of(DAY, (LOW_KW, EXPECTED_KW, HIGH_KW), errors_kw, **options)


def pool_of(members):
    pool = Pool(DAY, Calendar("UTC"))
    for each in members:
        pool.add_building([each])
    return pool


def shares_kw(members):
    pool = pool_of(members)
    sharing = Sharing.of(pool, pool.margins_kw())
    return np.array([sharing.band_kw(each, LOW_KW, HIGH_KW)[0] for each in members])


def test_one_building_pools_to_its_own_p10_however_many_resources_it_has():
    pool = pool_of([])
    pool.add_building([member(errors(1)), member(errors(2))])

    assert_allclose(pool.margins_kw(), 2 * MARGIN_KW)
    assert_allclose(shares_kw([member(errors(1))]), [LOW_KW])


def test_independent_margins_add_as_a_root_and_the_shares_add_up():
    members = [member(errors(seed)) for seed in range(16)]
    margins_kw = pool_of(members).margins_kw()

    assert margins_kw.mean() == pytest.approx(4 * MARGIN_KW, rel=0.12)
    assert_allclose(shares_kw(members).sum(axis=0), 1600 - margins_kw[0])


def test_buildings_that_err_together_gain_nothing():
    assert_allclose(shares_kw([member(errors(1))] * 5), [LOW_KW] * 5)


def test_a_young_building_keeps_its_own_p10_and_changes_nobody_elses():
    young_kw, others = errors(9), [member(errors(seed)) for seed in range(4)]
    young_kw[: 1 - MIN_POOLED_DAYS] = np.nan

    assert_allclose(shares_kw([member(young_kw), *others]), [LOW_KW, *shares_kw(others)])


def test_missing_errors_do_not_pass_for_perfect_forecasts():
    patchy_kw = errors(1)
    patchy_kw[:36] = np.nan

    margins_kw = pool_of([member(errors(1)), member(errors(1)), member(patchy_kw)]).margins_kw()

    assert margins_kw.mean() == pytest.approx(3 * MARGIN_KW, rel=0.08)


def test_drops_too_rare_for_any_one_p10_still_lower_the_pools():
    drops = np.random.default_rng(3).random((20, ERROR_DAYS, 1)) < 0.03
    members = [Member.of(DAY, [EXPECTED_KW] * 3, -50.0 * each * np.ones(24)) for each in drops]

    assert (pool_of(members).margins_kw()[0] >= 25).all()


def test_a_few_breakdowns_in_one_hour_do_not_notch_the_promise():
    tables_kw = [errors(seed) for seed in range(4)]
    for number, errors_kw in enumerate(tables_kw):
        errors_kw[number * 7 :: 28, 8:11] = -100

    assert (shares_kw([*map(member, tables_kw)]) >= LOW_KW).all()


def test_an_interval_set_aside_is_outside_the_pool():
    alone = np.arange(24) == 9

    first_kw, second_kw = shares_kw([member(errors(1), alone=alone), member(errors(2))])

    assert first_kw[9] == LOW_KW[9]
    assert (first_kw[~alone] > LOW_KW[~alone]).mean() > 0.9
    assert second_kw[9] < second_kw[12:].mean()


def test_joining_later_holds_back_only_what_is_added():
    earlier, joining = (pool_of(member(errors(seed)) for seed in seeds) for seeds in (range(6), range(6, 12)))

    total_kw = earlier.margins_kw() + added_margins_kw(joining, earlier)

    assert total_kw.mean() == pytest.approx((earlier + joining).margins_kw().mean(), rel=0.03)


def test_regridding_averages_across_a_half_hour_offset():
    source = Grid(DAY.start + timedelta(minutes=30), 60, 2)

    assert_array_equal(regridded(np.array([2.0, 4.0]), source, Grid(DAY.start, 60, 4), 0.0), [1, 3, 2, 0])
    assert_array_equal(regridded(np.array([2.0, 4.0]), source, Grid(DAY.start, 30, 3)), [np.nan, 2, 2])
