from datetime import date, time

import numpy as np
import pandas as pd
import pytest

from benchmarks.forecast.peers.replay import HOUR, latest_load, origins_of, recent_temp_c, replay
from benchmarks.forecast.portfolios import Portfolio
from benchmarks.forecast.targets import accuracy_figures
from forecasting.load.backtest import Plan, requests

ZONES = {"a": "Europe/London", "b": "America/New_York", "c": "Europe/London"}
FIRST, LAST = date(2019, 10, 5), date(2019, 11, 4)  # The clocks go back in both zones.
HOURS = pd.date_range("2019-09-01", "2019-11-10", freq="h", tz="UTC")
GATES = [None, time(10)]


@pytest.fixture
def folder(tmp_path):
    """Each reading is its own hour's number."""
    numbers = np.arange(len(HOURS))
    pd.DataFrame({"timestamp": HOURS, "kw": numbers, "temp_c": numbers}).to_csv(tmp_path / "meter.csv")
    sites = pd.DataFrame({"site": list(ZONES), "file": "meter.csv", "timezone": list(ZONES.values())})
    sites.to_csv(tmp_path / "sites.csv", index=False)
    return tmp_path


class Spy:
    """Forecasts the latest number that it was shown, and the latest that it was fitted on."""

    def __init__(self, sites, gate):
        self.sites = sites.site

    def fit(self, known):
        self.fitted = known.load_kw.max(axis=None)

    def predict(self, known, hours):
        latest = max(known.load_kw.max(axis=None), known.temp_c.max(axis=None))
        columns = {"timestamp": hours, "kw": latest, "fitted": self.fitted}
        return pd.concat(pd.DataFrame({"site": site, **columns}) for site in self.sites)


@pytest.mark.parametrize("gate", GATES)
def test_a_peer_gets_the_products_origins_and_all_the_data_before_them(folder, gate):
    rows = pd.concat(replay(Spy, folder, FIRST, LAST, gate))

    for site, zone in ZONES.items():
        own = rows[rows.site == site]
        assert list(zip(own.origin, own.timestamp, strict=True)) == [
            (request.origin, hour)
            for request in requests(Plan(gate=gate), FIRST, LAST, zone)
            for hour in pd.date_range(request.start, request.end, freq="h", inclusive="left").tz_convert(zone)
        ]
        assert list(own.kw) == list((pd.to_datetime(own.origin, utc=True) - HOURS[0]) // HOUR - 1)
        assert own.fitted.nunique() == 2


@pytest.mark.parametrize("gate", GATES)
def test_a_peers_training_rows_know_only_what_their_own_origins_did(gate):
    hours = HOURS.tz_convert("Europe/London")
    numbers = pd.DataFrame({"a": np.arange(len(hours))}, hours)
    later = hours[200:]
    last_known = ((origins_of(later, gate) - hours[0]) // HOUR - 1).to_numpy()

    age = last_known - recent_temp_c(numbers, later, gate).a

    assert (age.min(), age.max()) == (0, 23)
    assert list(latest_load(numbers, later, gate)["last_hour"].a) == list(last_known)


def test_the_sample_is_every_nth_building_from_the_first(folder):
    sample = Portfolio("us", folder, 2019).every(2, folder / "sample")

    assert list(sample.sites.site) == ["a", "c"]
    assert (sample.folder / "meter.csv").read_bytes() == (folder / "meter.csv").read_bytes()


def test_each_score_is_held_to_the_target_of_its_portfolio_and_lead():
    scores = {"answered": 1, "ratio": 0.6, "worst_ratio": 0.9, "tail_low": 0.09, "tail_high": 0.11}
    scores |= {"pinball": 0.25, "firm_held": 0.93, "firm_margin": 0.5}

    def missed(portfolio, lead):
        return [figure.name for figure in accuracy_figures(portfolio, lead, scores) if not figure.met]

    assert missed("us", "day") == ["us day ratio", "us day firm_held ceiling", "us day firm_margin"]
    assert missed("uk", "day") == ["uk day ratio", "uk day firm_held ceiling"]
    assert missed("uk", "gate") == ["uk gate firm_held ceiling"]
    assert missed("uk", "week") == []
