from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from forecasting.load.fallback import FallbackReason
from forecasting.load.forecaster import Forecaster
from forecasting.load.interface import Prediction
from forecasting.load.models import MODELS
from forecasting.load.ridge import Ridge
from forecasting.series.calendars import Calendar
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.synthetic import FIRST_DAY, ZONE, at, changed, history_of, office

LOAD_KW = office(60)


def day_kw(day):
    return LOAD_KW.overlapping(at(day), at(day + 1)).values.tolist()


def persistence_kw(day, load_kw=LOAD_KW, closed=()):
    calendar = Calendar(ZONE, closed_days=frozenset(FIRST_DAY + timedelta(days=number) for number in closed))
    forecaster = Forecaster(replace(history_of(load_kw), calendar=calendar), model="persistence")
    forecast = forecaster.forecast(at(day), at(day + 1))
    assert (forecast.model, forecast.fallback) == ("persistence", None)
    return forecast.kw.tolist()


def test_persistence_repeats_last_week():
    assert persistence_kw(44) == day_kw(37)


def test_persistence_steps_over_a_gap():
    assert (
        persistence_kw(44, changed(LOAD_KW, at(37, 12), at(38), np.nan)) == day_kw(37)[:12] + day_kw(30)[12:]
    )


def test_persistence_steps_over_a_holiday():
    assert persistence_kw(44, closed=[37]) == day_kw(30)


def test_persistence_repeats_sunday_on_a_holiday():
    assert persistence_kw(44, closed=[44]) == day_kw(41)


@pytest.mark.parametrize(("day", "source"), [(2, 1), (5, 4), (6, 5)])
def test_in_the_first_week_persistence_repeats_the_most_alike_day(day, source):
    assert persistence_kw(day) == day_kw(source)


def test_a_week_ahead_persistence_uses_what_is_known_of_today():
    forecast = Forecaster(history_of(LOAD_KW), model="persistence").forecast(at(44, 10), at(52), start=at(51))

    assert forecast.kw.tolist() == day_kw(44)[:10] + day_kw(37)[10:]


@pytest.mark.parametrize(
    ("load_kw", "reason", "words"),
    [
        (LOAD_KW.overlapping(at(34), at(60)), FallbackReason.TOO_LITTLE_DATA, "needs 14 days"),
        (changed(LOAD_KW, at(41), at(44), np.nan), FallbackReason.STALE_DATA, "since 11 Feb 2024, 00:00"),
        (changed(LOAD_KW, at(41), at(44), 0), FallbackReason.FAULTY_METER, "has read 0 kW since 11 Feb"),
        (changed(LOAD_KW, at(41), at(44), 61.5), FallbackReason.FAULTY_METER, "stuck at 61.5 kW"),
    ],
)
def test_poor_readings_fall_back_and_the_model_returns_by_itself(load_kw, reason, words):
    forecaster = Forecaster(history_of(load_kw))

    forecast = forecaster.forecast(at(44), at(45))

    assert (forecast.model, forecast.fallback.reason) == ("persistence", reason)
    assert words in forecast.fallback.detail
    assert forecast.kw.tolist() == day_kw(37)
    assert forecaster.forecast(at(48), at(49)).model == "blend"


def fail(kw):
    raise ArithmeticError("overflow " * 100)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (None, FallbackReason.MODEL_MISSING),
        (fail, FallbackReason.MODEL_FAILED),
        (lambda kw: kw * 1e20, FallbackReason.NONSENSE_OUTPUT),
        (lambda kw: kw * np.inf, FallbackReason.NONSENSE_OUTPUT),
        (lambda kw: kw * np.nan, FallbackReason.NONSENSE_OUTPUT),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_bad_model_falls_back(monkeypatch, spoil, reason):
    class Spoilt(Ridge):
        def predict(self, lead):
            return Prediction(spoil(super().predict(lead).kw))

    if spoil:
        monkeypatch.setitem(MODELS, "spoilt", Spoilt)

    forecast = Forecaster(history_of(LOAD_KW), model="spoilt").forecast(at(44), at(45))

    assert (forecast.model, forecast.fallback.reason) == ("persistence", reason)
    assert len(forecast.fallback.detail) <= 200
    assert forecast.kw.tolist() == day_kw(37)


@pytest.mark.parametrize("load_kw", [IntervalSeries.empty(), office(5)], ids=["none", "too old"])
def test_with_nothing_to_go_on_nothing_is_promised(load_kw):
    forecast = Forecaster(history_of(load_kw)).forecast(at(44), at(45))

    assert (forecast.model, forecast.fallback.reason) == ("none", FallbackReason.NO_DATA)
    assert np.isnan([forecast.kw, forecast.p10_kw, forecast.p90_kw]).all()
