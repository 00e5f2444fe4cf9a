from dataclasses import replace

import numpy as np
import pytest

from forecasting.load.forecaster import Forecaster
from forecasting.load.history import WeatherForecast
from tests.forecasting.synthetic import at, changed, history_of, office

BASE_KW = office(104, noise_kw=0.5)
DAILY_C = np.append(np.random.default_rng(1).uniform(16, 26, 100), [16, 30, 30, 30])
TEMP_C = replace(BASE_KW, values=np.repeat(DAILY_C, 24)[: len(BASE_KW)])
HISTORY = history_of(replace(BASE_KW, values=BASE_KW.values + 2 * TEMP_C.values), temp_c=TEMP_C)
AHEAD = WeatherForecast(at(100, 9), TEMP_C.overlapping(at(100), at(104)))


def forecast(history, hour=10):
    return Forecaster(history).forecast(at(100, hour), at(102), start=at(101))


def test_a_forecast_heat_wave_raises_the_load():
    told, untold = forecast(replace(HISTORY, weather_forecast=AHEAD)), forecast(HISTORY)

    assert (told.weather, untold.weather) == ("forecast", "recent")
    assert told.kw[3] == pytest.approx(110, abs=6)
    assert untold.kw[3] < 100


def test_an_origin_before_the_issue_does_without_it():
    early = forecast(replace(HISTORY, weather_forecast=AHEAD), hour=8)

    assert early.weather == "recent"
    np.testing.assert_array_equal(early.kw, forecast(HISTORY, hour=8).kw)


def test_recorded_weather_after_the_origin_never_fills_a_short_forecast():
    history = replace(
        HISTORY, weather_forecast=replace(AHEAD, temp_c=TEMP_C.overlapping(at(100), at(101, 6)))
    )
    spoiled = replace(history, temp_c=changed(TEMP_C, at(100, 10), at(104), -5))

    np.testing.assert_array_equal(forecast(history).kw, forecast(spoiled).kw)


def test_without_temperatures_it_goes_on_and_says_so():
    blind = forecast(history_of(HISTORY.load_kw))

    assert (blind.fallback, blind.weather) == (None, "none")
