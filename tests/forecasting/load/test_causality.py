"""No forecast may depend on what came at or after its origin, nor on what it was asked before."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecasting.load.forecaster import HISTORY_DAYS, Forecaster
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.synthetic import at, changed, cut, history_of, office

HOUR = timedelta(hours=1)
MISHAPS = {
    "single gap": (1, np.nan),
    "long gap": (60, np.nan),
    "outlier": (1, 400.0),
    "peak": (4, lambda kw: 4 * kw),
    "absurd level": (8, lambda kw: 100 * kw),
    "stuck": (9, 77.0),
    "dead": (60, 0.0),
    "export": (3, lambda kw: -kw),
}


def assert_same(one, other):
    for name in ("grid", "model", "model_version", "fallback", "fences"):
        assert getattr(one, name) == getattr(other, name)
    for name in ("kw", "p10_kw", "p90_kw", "past_errors_kw"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))


def with_weather(load_kw, zone="Europe/London"):
    """Add hourly temperatures that straddle the local hours."""
    hours = np.arange(load_kw.start_minutes[0] + 20, load_kw.end_minutes[-1], 60)
    return history_of(load_kw, zone, temp_c=IntervalSeries.of(hours, 60, 15 + 10 * np.sin(hours / 900)))


@pytest.mark.parametrize("mishap", MISHAPS)
@pytest.mark.parametrize("start", [at(33, 9), at(34, 23)], ids=["in a cycle", "across two"])
def test_origins_around_a_mishap_get_what_the_cut_history_gives(mishap, start):
    hours, change = MISHAPS[mishap]
    history = with_weather(changed(office(40), start, start + hours * HOUR, change))
    forecaster = Forecaster(history)

    for origin in (start + after * HOUR for after in sorted({0, 1, 2, hours - 1, hours, hours + 1})):
        end = origin + 20 * HOUR
        assert_same(forecaster.forecast(origin, end), Forecaster(cut(history, origin)).forecast(origin, end))


@settings(max_examples=60)
@given(
    reading_minutes=st.sampled_from([7, 15, 45, 60]),
    minutes=st.sampled_from([30, 45, 60, 120]),
    zone=st.sampled_from(["America/New_York", "Asia/Kathmandu", "Australia/Lord_Howe"]),
    model=st.sampled_from(["blend", "persistence"]),
    day=st.sampled_from([0, 2, 14, 40, 69, 96, 97]),  # The clocks change on days 69 and 97.
    minute=st.integers(0, 1439),
    mishaps=st.lists(st.tuples(st.sampled_from(list(MISHAPS)), st.integers(-10, 1)), max_size=3),
)
def test_any_origin_gets_what_the_cut_history_gives(
    reading_minutes, minutes, zone, model, day, minute, mishaps
):
    origin = at(day, zone=zone) + timedelta(minutes=minute)
    load_kw = office(day + 4, reading_minutes, zone)
    for mishap, after in mishaps:
        hours, change = MISHAPS[mishap]
        load_kw = changed(load_kw, origin + after * HOUR, origin + (after + hours) * HOUR, change)
    history, end = with_weather(load_kw, zone), origin + 30 * HOUR

    whole, fresh = (
        Forecaster(known, minutes=minutes, model=model) for known in (history, cut(history, origin))
    )

    assert_same(whole.forecast(origin, end), fresh.forecast(origin, end))


def test_spoiling_what_follows_the_origin_changes_nothing_and_what_precedes_it_does():
    history, origin, end = with_weather(office(120)), at(100, 10), at(108)

    def forecast_spoiled_from(moment):
        load_kw = changed(history.load_kw, moment, at(120), lambda kw: 1.1 * kw)
        temp_c = changed(history.temp_c, moment, at(120), 40)
        return Forecaster(replace(history, load_kw=load_kw, temp_c=temp_c)).forecast(origin, end)

    honest = Forecaster(history).forecast(origin, end)
    assert_same(forecast_spoiled_from(origin), honest)
    assert forecast_spoiled_from(origin - HOUR).kw[0] != honest.kw[0]


def test_history_beyond_the_window_changes_nothing():
    history = with_weather(office(530))
    forecaster = Forecaster(history)

    for origin in (at(day, 23) for day in range(496, 525, 7)):  # Sundays, one of which ends a cycle.
        window = history.load_kw.overlapping(origin - timedelta(days=HISTORY_DAYS), origin)
        live = Forecaster(replace(history, load_kw=window))
        assert_same(forecaster.forecast(origin, origin + HOUR), live.forecast(origin, origin + HOUR))


def test_nothing_is_learnt_from_an_exclusion():
    event = (at(58, 14), at(58, 18))
    usual, curtailed = (
        history_of(kw, exclusions=(event,)) for kw in (office(60), changed(office(60), *event, 5.5))
    )

    assert_same(Forecaster(usual).forecast(at(59), at(60)), Forecaster(curtailed).forecast(at(59), at(60)))
