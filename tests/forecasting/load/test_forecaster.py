from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.load.backtest import Plan, backtest
from forecasting.load.forecaster import Forecaster
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.synthetic import FIRST_DAY, ZONE, at, changed, history_of, office


@pytest.mark.parametrize(("reading_minutes", "minutes"), [(60, 60), (1, 60), (7, 60), (15, 15), (60, 120)])
def test_a_week_ahead_has_the_buildings_shape(reading_minutes, minutes):
    forecast = Forecaster(history_of(office(60, reading_minutes)), minutes=minutes).forecast(at(60), at(68))

    assert (forecast.model, forecast.fallback) == ("blend", None)
    assert np.abs(forecast.kw - office(68, noise_kw=0).mean_over(forecast.grid)).mean() < 3


@pytest.mark.parametrize(("day", "hours"), [(90, 23), (300, 25)])
def test_a_change_of_clocks_keeps_the_working_day_on_the_wall_clock(day, hours):
    forecast = Forecaster(history_of(office(day))).forecast(at(day), at(day + 2))

    assert forecast.grid.count == hours + 24
    assert np.flatnonzero(forecast.kw > 75).tolist() == list(range(hours + 8, hours + 18))
    assert np.isfinite(forecast.p10_kw).all()


def test_the_grid_starts_at_the_local_interval_that_holds_the_origin():
    zone = "Asia/Kathmandu"
    forecaster = Forecaster(history_of(office(30, 15, zone), zone))

    forecast = forecaster.forecast(at(29, 10, 20, zone), at(30, zone=zone))

    assert forecast.grid == Grid(at(29, 10, zone=zone), 60, 14)


def test_a_closed_day_is_forecast_like_a_sunday():
    calendar = Calendar(ZONE, closed_days=frozenset({FIRST_DAY + timedelta(days=58)}))

    forecast = Forecaster(replace(history_of(office(58)), calendar=calendar)).forecast(at(58), at(60))

    assert forecast.kw[[12, 36]] == pytest.approx([50, 100], abs=8)


def test_a_doubled_load_is_followed():
    load_kw = changed(office(120), at(100), at(120), lambda kw: 2 * kw)

    forecast = Forecaster(history_of(load_kw)).forecast(at(114), at(115))

    assert forecast.model == "blend"
    assert forecast.kw[[3, 12]] == pytest.approx([100, 200], rel=0.1)


def test_late_data_still_gets_the_model():
    forecast = Forecaster(history_of(office(57))).forecast(at(58, 10), at(60))

    assert (forecast.model, forecast.fallback) == ("blend", None)
    assert forecast.kw[[0, 12]] == pytest.approx([100, 50], abs=6)


def test_known_weather_is_used_only_when_allowed():
    load_kw = office(100)
    temp_c = np.repeat(np.random.default_rng(1).uniform(16, 30, 100), 24)[: len(load_kw)]
    history = history_of(
        replace(load_kw, values=load_kw.values + 2 * temp_c), temp_c=replace(load_kw, values=temp_c)
    )

    past, known = (
        backtest(history, Plan(weather_known=allowed), date(2024, 3, 1), date(2024, 3, 28)).accuracy
        for allowed in (False, True)
    )

    assert known.mae_kw < 0.6 * past.mae_kw


@pytest.mark.parametrize("model", ["blend", "persistence"])
@pytest.mark.parametrize("plan", [Plan(), Plan(gate=time(10)), Plan("week")], ids=["day", "gate", "week"])
def test_each_tail_holds_about_a_tenth(plan, model):
    figures = backtest(
        history_of(office(220)), replace(plan, model=model), date(2024, 4, 1), date(2024, 7, 31)
    ).accuracy

    assert [figures.below_p10, figures.above_p90] == pytest.approx([0.1, 0.1], abs=0.035)


def test_the_band_widens_with_the_lead_when_the_errors_do():
    load_kw = office(150, noise_kw=0.1)
    wander_kw = np.cumsum(np.random.default_rng(2).normal(0, 0.5, len(load_kw)))
    forecaster = Forecaster(history_of(replace(load_kw, values=load_kw.values + 100 + wander_kw)))

    near, far = (forecaster.forecast(at(day), at(143), start=at(142)) for day in (142, 138))

    assert (far.p90_kw - far.p10_kw).mean() > 1.5 * (near.p90_kw - near.p10_kw).mean()


@pytest.mark.parametrize("kw", [0.0, 42.0, -42.0])
def test_a_constant_is_forecast_as_itself(kw):
    forecast = Forecaster(history_of(changed(office(40), at(0), at(40), kw))).forecast(at(40), at(42))

    assert np.array([forecast.p10_kw, forecast.kw, forecast.p90_kw]) == pytest.approx(kw, abs=1e-6)


def test_an_exporter_is_forecast_to_export():
    load_kw = changed(office(58), at(0), at(58), lambda kw: 65 - kw)

    assert Forecaster(history_of(load_kw)).forecast(at(58), at(59)).kw[[3, 12]] == pytest.approx(
        [15, -35], abs=6
    )


@given(
    days=st.sampled_from([0, 1, 3, 10, 15, 45, 100]),
    scale=st.sampled_from([0, 1e-6, 1, 1e6]),
    offset_kw=st.sampled_from([0, -50, -200]),
    missing_share=st.sampled_from([0, 0.1, 0.6, 0.99]),
    ending=st.sampled_from([0, np.nan, 1, 2, 1000]),
    ending_days=st.sampled_from([1, 5, 30]),
    late_hours=st.sampled_from([0, 5, 100, 820, 2000]),
)
def test_odd_series_get_an_ordered_forecast_or_a_named_fallback(
    days, scale, offset_kw, missing_share, ending, ending_days, late_hours
):
    whole = changed(office(days), at(days - ending_days), at(days), lambda kw: kw * ending)
    missing = np.random.default_rng(days).random(len(whole)) < missing_share
    load_kw = IntervalSeries.of(
        whole.start_minutes, 60, np.where(missing, np.nan, scale * (whole.values + offset_kw))
    )
    origin = at(days) + timedelta(hours=late_hours)

    forecast = Forecaster(history_of(load_kw)).forecast(origin, origin + timedelta(days=2))

    known = ~np.isnan(forecast.kw)
    assert (forecast.fallback is None) == (forecast.model == "blend")
    assert forecast.fallback is None or forecast.fallback.reason != "model failed"
    assert (forecast.p10_kw[known] <= forecast.kw[known]).all()
    assert (forecast.kw[known] <= forecast.p90_kw[known]).all()
    assert (np.abs(forecast.kw[known]) <= 2 * np.abs(load_kw.values).max(initial=0)).all()
    assert (load_kw.values < 0).any() or (forecast.p10_kw[known] >= 0).all()
