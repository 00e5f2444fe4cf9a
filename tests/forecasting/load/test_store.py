import pytest

from forecasting.load import ridge
from forecasting.load.forecaster import Forecaster
from tests.forecasting.synthetic import at, changed, history_of, office

LOAD_KW = office(60)


class MemoryStore(dict):
    put = dict.__setitem__


def forecast_kw(store, load_kw=LOAD_KW, day=50):
    forecast = Forecaster(history_of(load_kw), store=store).forecast(at(day, 10), at(day + 2))
    assert forecast.model == "blend"
    return forecast.kw.tolist()


def test_a_stored_model_forecasts_the_same_without_fitting(monkeypatch):
    store = MemoryStore()
    fitted_kw = forecast_kw(store)
    monkeypatch.delattr(ridge, "fit")

    assert forecast_kw(store) == fitted_kw
    assert all(len(key) <= 120 and len(blob) < 20_000 for key, blob in store.items())


@pytest.mark.parametrize("damage", [lambda blob: b"", lambda blob: blob[:-8], lambda blob: blob[:-1] + b"?"])
def test_an_unreadable_model_is_fitted_again(damage):
    store = MemoryStore()
    fitted_kw = forecast_kw(store)
    damaged = MemoryStore({key: damage(blob) for key, blob in store.items()})

    assert forecast_kw(damaged) == fitted_kw
    assert damaged == store


def test_the_days_of_a_cycle_share_their_models():
    store = MemoryStore()
    for day in range(49, 56):
        forecast_kw(store, day=day)

    assert len(store) == 2  # For the origin's day and the next.


def test_corrected_readings_get_a_new_model():
    store = MemoryStore()
    corrected = changed(LOAD_KW, at(20), at(30), lambda kw: 1.1 * kw)
    forecast_kw(store)

    assert forecast_kw(store, corrected) == forecast_kw(None, corrected)
    assert len(store) == 4
