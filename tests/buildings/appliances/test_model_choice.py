import pytest
from django.http import QueryDict

from buildings.appliances.service import save_appliance
from forecasting.appliances import models
from portal.forms.appliances import ApplianceForm
from tests.buildings.appliances.kitchen import add, cycling, empty_building
from tests.factories import DAY, NOW, run_jobs

pytestmark = pytest.mark.django_db


@pytest.fixture
def without_catboost(monkeypatch):
    monkeypatch.setitem(models.EXTRAS, "catboost", ("a_package_that_is_absent",))


def test_live_forecasts_follow_the_chosen_model(without_catboost):
    fridge = add(empty_building(), "Fish", readings=cycling(NOW - 3 * DAY, NOW), forecast_model="persistence")
    run_jobs(NOW)
    assert set(fridge.meter.forecasts.values_list("model", flat=True)) == {"persistence"}
    assert not fridge.meter.fitted_models.exists()

    fridge.forecast_model = "catboost"  # As where only the web server has it.
    save_appliance(fridge, now=NOW)
    run_jobs(NOW)
    assert "a_package_that_is_absent" in fridge.meter.fallback_periods.get(ended_at=None).detail


def test_the_form_refuses_an_extra_that_is_absent(without_catboost):
    typed = f"building={empty_building().pk}&name=Fish&type=fridge"
    assert ApplianceForm(QueryDict(typed)).save(commit=False).forecast_model == "forest"
    refused = ApplianceForm(QueryDict(f"{typed}&forecast_model=catboost"))
    assert "./run install extras" in refused.errors["forecast_model"][0]
