from datetime import date

import pytest

from buildings.forecasts import peers
from buildings.forecasts.models import PortfolioModel
from buildings.forecasts.peers import StoredPeers
from buildings.metering.models import Meter
from buildings.schedules.planning import plan_and_save
from forecasting.load.backtest import Plan
from forecasting.load.peers.terms import Term
from tests.factories import DAY, NOW, make_building, send

pytestmark = pytest.mark.django_db


def add_building(site, days):
    building = make_building(site)
    send(building, NOW - days * DAY, NOW)
    return building


def portfolio_model():
    return StoredPeers(Meter.Kind.TOTAL, NOW)(Term(date(2025, 6, 2)), Plan().table_settings)


def test_a_newcomer_is_forecast_with_what_the_others_taught():
    add_building("old", 600)
    newcomer = add_building("new", 30)

    plan_and_save(newcomer, NOW, replay_days=1)

    assert "+peers-" in newcomer.meters.get().forecasts.latest("origin").model_version


def test_it_is_fitted_once_and_again_when_the_portfolio_has_grown(monkeypatch):
    add_building("first", 100)
    assert portfolio_model() is None
    add_building("second", 400)
    fitted = portfolio_model()

    with monkeypatch.context() as patch:
        patch.delattr(peers, "fit_peers")
        add_building("small", 40)
        assert portfolio_model().version == fitted.version

    add_building("large", 200)
    assert (fitted.meters, portfolio_model().meters, PortfolioModel.objects.count()) == (2, 4, 1)


def test_a_stored_model_that_was_not_signed_here_is_never_opened(monkeypatch, settings):
    add_building("only", 450)
    version, opened = portfolio_model().version, []
    settings.SECRET_KEY = "that of another installation"
    monkeypatch.setattr(peers.pickle, "loads", opened.append)

    assert portfolio_model().version == version
    assert opened == []
