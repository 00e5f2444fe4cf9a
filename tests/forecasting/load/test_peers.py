"""What a building gains from the portfolio, and that it never gains from anyone's future."""

from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.load.backtest import Plan, backtest
from forecasting.load.forecaster import Forecaster
from forecasting.load.peers.model import fit_peers, sampled
from forecasting.load.peers.network import Network
from forecasting.load.peers.prefitted import PrefittedPeers
from forecasting.load.peers.terms import TERM_DAYS, term_of
from forecasting.series.grid import local_midnight
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.synthetic import FIRST_DAY, at, changed, cut, history_of, office, wandering_office

SETTINGS = Plan().table_settings
FIRST, LAST = FIRST_DAY + timedelta(days=300), FIRST_DAY + timedelta(days=335)


@pytest.fixture(scope="module")
def peers():
    histories = [history_of(wandering_office(340, seed)) for seed in range(6)]
    return PrefittedPeers.fit(histories, [(FIRST, LAST)], SETTINGS)


def test_a_building_with_two_weeks_of_readings_gains_from_the_others(peers):
    def mae_kw(model, seed):
        young = history_of(wandering_office(330, seed).overlapping(at(295), at(330)))
        return backtest(
            young, Plan(model=model), date(2024, 11, 5), date(2024, 11, 18), peers
        ).accuracy.mae_kw

    blend_kw, ridge_kw = (sum(mae_kw(model, seed) for seed in range(10, 14)) for model in ("blend", "ridge"))

    assert blend_kw < 0.95 * ridge_kw


@pytest.mark.parametrize("plan", [Plan(), Plan(gate=time(10))], ids=["day", "gate"])
def test_each_tail_holds_about_a_tenth(peers, plan):
    figures = [
        backtest(history_of(wandering_office(340, seed)), plan, FIRST, LAST, peers).accuracy
        for seed in range(10, 16)
    ]

    tails = np.mean([[each.below_p10, each.above_p90] for each in figures], axis=0)
    assert tails == pytest.approx([0.1, 0.1], abs=0.03)


def test_the_drivers_add_up_to_the_forecast_and_the_version_names_both_fits(peers):
    history = history_of(wandering_office(320, 20))

    forecast = Forecaster(history, peers=peers, explain=True).forecast(at(320, 10), at(322))

    assert sum(forecast.drivers_kw.values()) == pytest.approx(forecast.kw)
    assert np.abs(forecast.drivers_kw["other buildings"]).max() > 0.1
    assert "+peers-" in forecast.model_version


def test_an_origin_gets_what_the_cut_history_gives(peers):
    history = history_of(wandering_office(340, 20))
    whole = Forecaster(history, peers=peers)

    for origin in (at(310), at(313, 10), at(320, 17, 30)):
        one, other = (
            forecaster.forecast(origin, origin + timedelta(days=14))
            for forecaster in (whole, Forecaster(cut(history, origin), peers=peers))
        )
        np.testing.assert_array_equal(
            [one.kw, one.p10_kw, one.p90_kw], [other.kw, other.p10_kw, other.p90_kw]
        )


def test_a_fit_sees_nothing_from_its_term_in_any_zone():
    zones = ["Pacific/Kiritimati", "Pacific/Pago_Pago", "Europe/London"]
    histories = [history_of(office(260, zone=zone, seed=seed), zone) for seed, zone in enumerate(zones)]
    term = term_of(FIRST_DAY + timedelta(days=240), TERM_DAYS[1])
    earliest_origin = local_midnight(term.first_day, zones[0])

    def weights_spoiled_from(moment):
        spoiled = [replace(each, load_kw=changed(each.load_kw, moment, at(999), 7.5)) for each in histories]
        newcomer = history_of(office(260).overlapping(earliest_origin, at(260)))
        return fit_peers([*spoiled, newcomer], term, SETTINGS).network.layers[0][0]

    honest = fit_peers(histories, term, SETTINGS).network.layers[0][0]
    np.testing.assert_array_equal(weights_spoiled_from(earliest_origin), honest)
    assert (weights_spoiled_from(earliest_origin - timedelta(days=3)) != honest).any()


def test_a_young_portfolio_has_no_model_and_the_blend_is_the_ridge():
    history = history_of(office(60))
    peers = PrefittedPeers.fit([history] * 3, [(date(2024, 2, 20), date(2024, 2, 28))], SETTINGS)

    blend, ridge = (
        Forecaster(history, peers=peers, model=name).forecast(at(55), at(57)) for name in ("blend", "ridge")
    )

    assert set(peers.models.values()) == {None}
    np.testing.assert_array_equal([blend.kw, blend.p10_kw], [ridge.kw, ridge.p10_kw])


def test_a_large_portfolio_is_sampled_evenly():
    assert sampled(range(600)) == list(range(0, 600, 10))
    assert sampled("abc") == ["a", "b", "c"]


def test_the_network_finds_a_median_and_its_tails():
    random = np.random.default_rng(0)
    inputs = random.uniform(-1, 1, (60_000, 2)).astype(np.float32)
    targets = 2 * inputs[:, 0] + np.exp(inputs[:, 1]) * random.normal(size=len(inputs))

    median, spreads = Network.fit(inputs, targets.astype(np.float32), random).predict(
        np.array([[0.5, -0.5], [-0.5, 0.5]], np.float32)
    )

    assert median == pytest.approx([1, -1], abs=0.1)
    assert spreads == pytest.approx(1.2816 * np.exp([[-0.5, -0.5], [0.5, 0.5]]), rel=0.12)


def _flat(kw):
    return changed(office(320), at(0), at(320), kw)


ODD_SERIES = {
    "constant": (_flat(42.0), 42),
    "all zeros": (_flat(0.0), 0),
    "negative": (changed(office(320), at(0), at(320), lambda kw: -kw), -50),
    "ten days": (office(320).overlapping(at(310), at(320)), 50),
    "a month's gap": (changed(office(320), at(280), at(311), np.nan), 50),
    "doubled": (changed(office(320), at(299), at(320), lambda kw: 2 * kw), 100),
}


@given(name=st.sampled_from(list(ODD_SERIES)), scale=st.sampled_from([1e-3, 1, 1e4]), hour=st.integers(0, 40))
def test_odd_series_get_a_sensible_forecast_or_a_named_fallback(peers, name, scale, hour):
    series, night_kw = ODD_SERIES[name]
    history = history_of(IntervalSeries(series.start_minutes, series.minutes, scale * series.values))
    origin = at(319) + timedelta(hours=hour)

    forecast = Forecaster(history, peers=peers).forecast(origin, at(322), start=at(321))

    assert (forecast.fallback and forecast.fallback.reason) == (
        "too little data" if name == "ten days" else None
    )
    assert forecast.kw[:5].mean() / scale == pytest.approx(night_kw, rel=0.15, abs=1e-4)
    assert (forecast.p10_kw <= forecast.kw).all()
    assert (forecast.kw <= forecast.p90_kw).all()
