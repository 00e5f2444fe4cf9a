from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from forecasting.appliances import model
from forecasting.appliances.combining import Combination, Way
from forecasting.appliances.committee import Committee
from forecasting.appliances.forecaster import ApplianceForecaster
from forecasting.load.fallback import FallbackReason
from forecasting.load.store import stored_or_made
from tests.forecasting.appliances.plugs import Store, by_minute, fridge, lights
from tests.forecasting.synthetic import at, changed, cut, history_of

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
FRIDGE = fridge(17)
ORIGIN = at(15, 9, 35)


def forecast(load_kw, origin, span=DAY, minutes=30, **options):
    return ApplianceForecaster(history_of(load_kw), minutes=minutes, **options).forecast(
        origin, origin + span
    )


def figures(result):
    return np.array([result.kw, result.p10_kw, result.p90_kw]).tolist()


@pytest.fixture(scope="module")
def fitted():
    store = Store()
    return forecast(FRIDGE, ORIGIN, store=store), store


def with_combination(store, combination):
    changed_store = Store(store)
    for key in [key for key in store if key.startswith("forest")]:
        committee = Committee.from_bytes(stored_or_made(store, key, bytes))
        del changed_store[key]
        stored_or_made(changed_store, key, replace(committee, combination=combination).as_bytes)
    return changed_store


def test_the_next_hour_follows_a_fridges_cycle(fitted):
    forecaster = ApplianceForecaster(history_of(FRIDGE), minutes=5, store=fitted[1])
    hours = [forecaster.forecast(at(15, hour), at(15, hour + 1)) for hour in range(12)]

    errors_kw = np.array([hour.kw - FRIDGE.mean_over(hour.grid) for hour in hours])
    assert {hour.model for hour in hours} == {"forest"}
    assert np.sqrt((errors_kw**2).mean()) < 0.015  # Its mean load would miss by 0.046.


def test_changing_the_future_changes_nothing(fitted):
    spoilt = changed(FRIDGE, ORIGIN, FRIDGE.end, lambda kw: 5 - kw)

    assert figures(forecast(spoilt, ORIGIN)) == figures(fitted[0])


@pytest.mark.parametrize("way", list(Way))
def test_each_combination_serves_live_and_knows_no_future(fitted, way):
    store = with_combination(fitted[1], Combination(way, 0.5))
    warmed = ApplianceForecaster(history_of(FRIDGE), store=store)
    warmed.forecast(ORIGIN - HOUR, ORIGIN)
    whole = warmed.forecast(ORIGIN, ORIGIN + DAY)

    assert warmed.choices(ORIGIN)["day"]["combination"] == way
    assert figures(whole) == figures(forecast(cut(history_of(FRIDGE), ORIGIN).load_kw, ORIGIN, store=store))
    assert (figures(whole) == figures(fitted[0])) == (way == Way.MOST_RECENT)


def test_a_stored_fit_gives_the_same_without_fitting(fitted, monkeypatch):
    monkeypatch.delattr(model, "fit")

    assert figures(forecast(FRIDGE, ORIGIN, store=fitted[1])) == figures(fitted[0])


def test_the_combination_is_the_one_that_validated_best(fitted):
    chosen = ApplianceForecaster(history_of(FRIDGE), store=fitted[1]).choices(ORIGIN)["hour"]

    rmse_kw = chosen["validation_rmse_kw"]
    assert set(rmse_kw) == set(Way)
    assert rmse_kw[chosen["combination"]] == min(rmse_kw.values()) < rmse_kw[Way.AVERAGE]


@pytest.mark.parametrize(("read_kw", "expected_kw"), [(0, 0), (0.3, 0.3), (-0.002, 0)])
def test_never_on_always_on_and_negative(read_kw, expected_kw):
    result = forecast(by_minute(8, [read_kw]), at(8))

    assert (result.model, result.fallback) == ("forest", None)
    assert np.array(figures(result)) == pytest.approx(expected_kw, abs=1e-6)


def test_unplugged_for_a_week_is_named_and_then_forgotten():
    load_kw = changed(lights(17), at(8), at(15), 0)

    unplugged, back = forecast(load_kw, at(15)), forecast(load_kw, at(16))

    assert unplugged.fallback.reason == FallbackReason.OUT_OF_USE
    assert unplugged.kw.max() == 0
    assert back.fallback is None
    assert back.kw[18:34] == pytest.approx(2, abs=0.4)


def test_gaps_are_not_taken_for_rest():
    load_kw = changed(changed(lights(10), at(3), at(5), np.nan), at(9, 11), at(10), np.nan)

    result = forecast(load_kw, at(10))

    assert result.fallback is None
    assert result.kw[18:34] == pytest.approx(2, abs=0.25)
    assert result.kw[:12] == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize(
    ("days", "origin", "reason"),
    [(1, at(1), FallbackReason.TOO_LITTLE_DATA), (5, at(8), FallbackReason.STALE_DATA)],
)
def test_persistence_stands_in_with_a_reason(days, origin, reason):
    result = forecast(lights(days), origin)

    assert (result.model, result.fallback.reason) == ("persistence", reason)
    assert result.kw.tolist() == pytest.approx([0] * 16 + [2] * 20 + [0] * 12)
