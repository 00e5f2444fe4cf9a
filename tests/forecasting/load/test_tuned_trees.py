"""The paper's pipeline: its trees, its predictors, its selection, and the model that they make."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sklearn.ensemble import GradientBoostingRegressor

from forecasting.load.cycles import cycle_of
from forecasting.load.forecaster import Forecaster
from forecasting.load.models import TUNED_TREES
from forecasting.load.table import DayTable, TableSettings
from forecasting.load.tuned_trees import model, search
from forecasting.load.tuned_trees.days import Days
from forecasting.load.tuned_trees.evaluation import errors
from forecasting.load.tuned_trees.recipe import Horizon, Loss, Recipe, Settings
from forecasting.load.tuned_trees.trees import LEARNING_RATE, forecast_kw
from forecasting.load.tuned_trees.tuning import tune
from forecasting.load.tuned_trees.window import Window
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.synthetic import FIRST_DAY, at, changed, cut, history_of, office

UTC = "UTC"  # Every day has 24 hours, so arrays reshape to days.
SMALL = Recipe(("temp_max",), training_weeks=4, loss=Loss.SQUARED, trees=20, max_leaves=8)
SETTINGS = Settings(dict.fromkeys(Horizon, SMALL), FIRST_DAY).as_json()


@pytest.fixture(autouse=True)
def few_trees(monkeypatch):
    monkeypatch.setattr(search, "TREES", (2, 4))


@pytest.fixture
def enough_trees(few_trees, monkeypatch):
    monkeypatch.setattr(search, "TREES", (10, 14))


def utc(day, hour=0):
    return at(day, hour, zone=UTC)


def driven_by_yesterdays_peak(days):
    """Return an office that draws 3 kW more for each degree of the day before's highest temperature."""
    random = np.random.default_rng(1)
    temp_c = np.repeat(random.uniform(5, 10, days), 24).reshape(days, 24)
    temp_c[:, 14] = random.uniform(10, 30, days)
    load = office(days, zone=UTC)
    kw = load.values + 3 * np.repeat(np.roll(temp_c[:, 14], 1), 24)
    load_kw, temperatures = (IntervalSeries.of(load.start_minutes, 60, each) for each in (kw, temp_c.ravel()))
    return history_of(load_kw, UTC, temp_c=temperatures)


def spoiled_from(history, moment):
    load_kw = changed(history.load_kw, moment, utc(999), lambda kw: 1.2 * kw)
    return replace(history, load_kw=load_kw, temp_c=changed(history.temp_c, moment, utc(999), 40))


def forecaster(history, settings=SETTINGS, **options):
    return Forecaster(history, model=TUNED_TREES, model_settings={TUNED_TREES: settings}, **options)


class Store(dict):
    put = dict.__setitem__


@pytest.mark.parametrize("loss", Loss)
def test_the_boosting_agrees_with_scikit_learns(loss):
    random = np.random.default_rng(0)
    inputs = random.integers(0, 12, (480, 3)).astype(float)
    kw = 10 * (inputs[:, 0] > 5) + inputs[:, 1] + random.exponential(3, 480)
    recipe = Recipe(loss=loss, trees=25, max_leaves=4, min_leaf_rows=10)
    reference = GradientBoostingRegressor(
        loss=loss.value,
        learning_rate=LEARNING_RATE,
        n_estimators=25,
        max_depth=None,
        max_leaf_nodes=4,
        min_samples_leaf=10,
        random_state=0,
    ).fit(inputs, kw)

    difference_kw = forecast_kw(Window(inputs, kw, inputs), recipe).ravel() - reference.predict(inputs)

    # The two break ties in a median or a quantile differently.
    assert np.abs(difference_kw).mean() < {Loss.SQUARED: 1e-9, Loss.HUBER: 0.1, Loss.ABSOLUTE: 0.35}[loss]


def test_weather_predictors_describe_the_last_complete_day_and_week():
    load_kw = office(20, zone=UTC)
    temp_c = np.tile([9.5] * 12 + [17.5] * 12, 20)
    temp_c[10 * 24 :] = 30
    history = history_of(load_kw, UTC, temp_c=IntervalSeries.of(load_kw.start_minutes, 60, temp_c))
    cycle = cycle_of(FIRST_DAY + timedelta(days=19), history)
    days = Days.of(DayTable.build(history, cycle, TableSettings.for_step(15, False, 3), None))

    daily, weekly = (days.weather(horizon, np.array([10, 11])) for horizon in Horizon)

    np.testing.assert_allclose(daily, [[9.5, 13.5, 17.5, 3, 1], [30, 30, 30, 0, 14.5]])
    np.testing.assert_allclose(weekly, [[9.5, 13.5, 17.5, 21, 7], [9.5, 111 / 7, 30, 18, 20.5]])


def test_over_and_under_prediction_add_up_to_mape():
    found = errors(np.array([100.0, 100, -50, 0]), np.array([130.0, 100, -53, 7]))

    assert found == pytest.approx({"mae_kw": 10, "mape": 12, "mope": 10, "mupe": 2})


def test_selection_finds_a_planted_driver_and_its_settings_forecast_with_it(enough_trees):
    history = driven_by_yesterdays_peak(100)

    tuning = json.loads(json.dumps(vars(tune(history, utc(84), effort=search.QUICK)), allow_nan=False))

    day = tuning["report"]["day"]
    assert day["weather_ranking"][0] == day["weather"][0] == "temp_max"
    assert day["evaluation"]["mae_kw"] < 0.4 * day["persistence"]["mae_kw"]
    assert [tuning["report"][part]["days"] for part in ("development", "evaluation")] == [63, 21]
    tuned = forecaster(history, tuning["settings"])
    kw = np.concatenate([tuned.forecast(utc(day), utc(day + 1)).kw for day in range(84, 98)])
    assert np.abs(kw - history.load_kw.values[84 * 24 : 98 * 24]).mean() < 0.4 * day["persistence"]["mae_kw"]


def test_selection_repeats_itself_and_uses_nothing_from_its_end_on():
    history, until = driven_by_yesterdays_peak(40), utc(30, 10)

    honest = tune(history, until, effort=search.QUICK)

    assert tune(spoiled_from(history, until), until, effort=search.QUICK) == honest


def test_the_evaluation_days_have_no_say_in_the_choice():
    history = driven_by_yesterdays_peak(32)

    usual, spoilt = (
        tune(each, utc(32), effort=search.QUICK) for each in (history, spoiled_from(history, utc(24)))
    )

    assert usual.settings == spoilt.settings
    assert usual.report["day"]["development"] == spoilt.report["day"]["development"]
    assert usual.report["day"]["evaluation"] != spoilt.report["day"]["evaluation"]


@pytest.mark.parametrize("load_kw", [IntervalSeries.empty(), office(27)], ids=["nothing", "27 days"])
def test_too_little_load_gives_no_selection(load_kw):
    assert tune(history_of(load_kw), at(40)) is None


@pytest.mark.parametrize(
    ("settings", "origin"),
    [(SETTINGS, utc(42)), (SETTINGS, utc(45, 10)), (SETTINGS, utc(48, 23)), (None, utc(37, 10))],
    ids=["at a fit", "at the gate", "before a fit", "selecting for itself"],
)
def test_nothing_at_or_after_the_origin_changes_a_forecast(settings, origin):
    history = driven_by_yesterdays_peak(56)

    honest, spoilt = (
        forecaster(known, settings).forecast(origin, origin + timedelta(days=9))
        for known in (cut(history, origin), spoiled_from(history, origin))
    )

    assert (honest.model, honest.model_version) == (TUNED_TREES, spoilt.model_version)
    for name in ("kw", "p10_kw", "p90_kw", "past_errors_kw"):
        np.testing.assert_array_equal(getattr(honest, name), getattr(spoilt, name))


def test_the_errors_behind_the_band_are_those_of_forecasts_made_at_the_time():
    history = driven_by_yesterdays_peak(50)
    then = forecaster(history).forecast(utc(36, 10), utc(38), start=utc(37))

    now = forecaster(history).forecast(utc(41, 10), utc(43), start=utc(42))

    np.testing.assert_allclose(
        now.past_errors_kw[37 - 42], history.load_kw.values[37 * 24 : 38 * 24] - then.kw
    )


def test_the_day_ahead_trees_learn_from_yesterday_and_the_week_ahead_ones_wait_for_monday():
    usual = history_of(office(40))
    raised = history_of(changed(office(40), at(36), at(37), lambda kw: 1.2 * kw))

    usual_kw, raised_kw = (forecaster(each).forecast(at(37), at(41)).kw for each in (usual, raised))

    assert raised_kw[:24].mean() > usual_kw[:24].mean()
    np.testing.assert_array_equal(raised_kw[48:], usual_kw[48:])


def test_the_days_that_chose_the_settings_do_not_set_the_band():
    settings = SETTINGS | {"developed_until": str(FIRST_DAY + timedelta(days=32))}

    forecast = forecaster(history_of(office(42)), settings).forecast(at(42), at(43))

    assert (~np.isnan(forecast.past_errors_kw).all(axis=1)).sum() == 10


def test_later_hours_of_a_day_fit_nothing(monkeypatch):
    history, store = driven_by_yesterdays_peak(40), Store()
    first = forecaster(cut(history, utc(37, 9)), None, store=store).forecast(utc(37, 9), utc(46))
    monkeypatch.setattr(model, "forecast_kw", None)
    monkeypatch.setattr(model, "search", None)

    later = forecaster(cut(history, utc(37, 15)), None, store=store).forecast(utc(37, 15), utc(46))

    assert later.fallback is None
    np.testing.assert_array_equal(later.kw, first.kw[6:])


def test_the_version_names_the_settings_and_the_fit():
    history, other = history_of(office(30)), SETTINGS | {"day": replace(SMALL, trees=5).as_json()}

    versions = {
        forecaster(history, settings).forecast(at(day), at(day + 1)).model_version
        for settings, day in ((SETTINGS, 20), (other, 20), (SETTINGS, 21))
    }

    assert len(versions) == 3


def test_unreadable_settings_fall_back_by_name():
    forecast = forecaster(history_of(office(30)), {"day": {}}).forecast(at(29), at(30))

    assert (forecast.model, forecast.fallback.reason) == ("persistence", "model failed")


def test_the_longest_lead_is_answered_from_the_end_of_a_week():
    forecast = forecaster(history_of(office(35))).forecast(at(34, 23), at(34, 23) + timedelta(days=61))

    assert forecast.model == TUNED_TREES
    assert not np.isnan(forecast.kw).any()


@pytest.mark.parametrize(
    ("load_kw", "minutes", "noon_kw"),
    [
        (changed(office(70), at(0), at(70), 7.0), 60, 7),
        (changed(office(70), at(0), at(70), 0.0), 60, 0),
        (changed(office(70), at(0), at(70), lambda kw: -kw), 60, -100),
        (changed(office(70), at(0), at(70), lambda kw: kw / 1e4), 60, 0.01),
        (changed(office(70), at(25), at(60), np.nan), 60, 100),
        (changed(office(70, minutes=5), at(0), at(35), np.nan), 5, 100),
        (changed(office(70), at(0), at(55), np.nan), 30, 100),
    ],
    ids=["constant", "zeros", "export", "tiny", "a month's gap", "5 minutes", "15 days"],
)
def test_odd_series_without_weather_get_a_sensible_forecast(load_kw, minutes, noon_kw, enough_trees):
    forecast = forecaster(history_of(load_kw), None, minutes=minutes).forecast(at(70), at(71))

    assert forecast.model == TUNED_TREES
    assert forecast.kw[12 * 60 // minutes] == pytest.approx(noon_kw, rel=0.2)


def test_a_report_on_zeros_is_still_json():
    tuning = tune(history_of(changed(office(30), at(0), at(30), 0.0)), at(30), effort=search.QUICK)

    evaluation = json.loads(json.dumps(tuning.report, allow_nan=False))["week"]["evaluation"]
    assert (evaluation["mae_kw"], evaluation["mape"]) == (0, None)
