from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from forecasting.load.backtest import Plan, backtest
from forecasting.load.pooling import Pool
from forecasting.series.calendars import Calendar
from tests.forecasting.synthetic import ZONE, at, history_of, office


def site(load_kw):
    return backtest(history_of(load_kw), Plan(), date(2024, 3, 11), date(2024, 3, 24))


def pooled(*sites):
    pool = Pool()
    for one in sites:
        pool.add(one.rows, one.past_errors_kw)
    return pool.rows(Calendar(ZONE), 60)


def margin_kw(rows):
    return (rows.kw - rows.p10_kw).mean()


def noise(seed):
    flat = office(90, noise_kw=0)
    return replace(flat, values=flat.values + np.random.default_rng(seed).normal(0, 3, len(flat)))


def test_four_independent_sites_need_half_the_margin():
    sites = [site(noise(seed)) for seed in range(4)]

    assert margin_kw(pooled(*sites)) / sum(margin_kw(one.rows) for one in sites) == pytest.approx(
        0.5, abs=0.08
    )


def test_sites_that_err_together_gain_nothing():
    one = site(noise(0))

    assert pooled(one, one).p10_kw == pytest.approx(2 * one.rows.p10_kw)


def test_a_site_too_new_to_have_errors_adds_its_whole_band():
    old, new = site(noise(0)), site(noise(1).overlapping(at(82), at(90)))

    assert pooled(old, new).p10_kw == pytest.approx(old.rows.p10_kw + np.nan_to_num(new.rows.p10_kw))
    assert not np.isnan(new.rows.kw[-1])
