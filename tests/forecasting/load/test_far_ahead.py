from dataclasses import replace

import numpy as np
import pytest

from forecasting.load.forecaster import Forecaster
from tests.forecasting.synthetic import at, changed, cut, history_of, office


def test_a_month_ahead_remembers_last_years_season():
    load_kw = changed(office(420), at(70), at(110), lambda kw: kw + 40)

    forecast = Forecaster(history_of(load_kw)).forecast(at(410), at(455))

    near_kw, far_kw = forecast.kw[24 * 2 :][:5].mean(), forecast.kw[24 * 44 :][:5].mean()
    assert near_kw == pytest.approx(50, abs=4)
    assert 65 < far_kw < 90


def test_two_months_ahead_has_a_band_from_errors_at_that_lead():
    load_kw = office(400, noise_kw=0.5)
    season_kw = 20 * np.sin(np.arange(len(load_kw)) * 2 * np.pi / (24 * 150))
    forecast = Forecaster(history_of(replace(load_kw, values=load_kw.values + season_kw))).forecast(
        at(400), at(461)
    )

    widths_kw = forecast.p90_kw - forecast.p10_kw
    assert widths_kw[-24:].mean() > 5 * widths_kw[:24].mean()
    assert (~np.isnan(forecast.past_errors_kw[:, -1])).sum() > 28


def test_it_depends_on_nothing_after_the_origin():
    history, origin = history_of(office(480)), at(410, 10)

    whole, known = (Forecaster(each).forecast(origin, at(470)) for each in (history, cut(history, origin)))

    np.testing.assert_array_equal([whole.kw, whole.p10_kw], [known.kw, known.p10_kw])


def test_drivers_add_up_across_near_and_far_days():
    forecast = Forecaster(history_of(office(100)), explain=True).forecast(at(100), at(120))

    assert forecast.fallback is None
    assert sum(forecast.drivers_kw.values()) == pytest.approx(forecast.kw)


def test_a_last_year_that_has_lately_been_wrong_counts_for_little():
    swings_kw = np.repeat(np.random.default_rng(0).choice([-25, 25], 200), 24 * 7)
    load_kw = changed(office(420), at(0), at(120), lambda kw: kw + swings_kw[: len(kw)])

    forecast = Forecaster(history_of(load_kw)).forecast(at(420), at(450))

    assert np.abs(forecast.kw - office(450, noise_kw=0).mean_over(forecast.grid)).mean() < 2


def test_a_freak_spell_last_year_moves_it_only_so_far():
    load_kw = changed(office(420), at(70), at(110), lambda kw: 10 * kw)

    forecast = Forecaster(history_of(load_kw)).forecast(at(410), at(455))

    assert forecast.kw.max() < 130
