import pytest
from numpy.testing import assert_allclose, assert_array_equal

from buildings.forecasts.models import FallbackPeriod, FittedModel, ForecastRun
from buildings.schedules.planning import plan_and_save
from tests.factories import DAY, NOW, run_jobs, scheduled_building, send

pytestmark = pytest.mark.django_db


def test_stale_data_brings_fallback_and_the_model_returns_by_itself():
    building = scheduled_building()
    model = building.schedules.last().model

    plan_and_save(building, NOW + 4 * DAY)

    period, draft = FallbackPeriod.objects.get(ended_at=None), building.schedules.last()
    assert (period.reason, draft.model, draft.caveat) == ("stale data", "persistence", period.detail)
    assert NOW + DAY < period.started_at < NOW + 4 * DAY
    assert building.alerts.unresolved().get(kind="fallback").likely_cause == period.detail

    send(building, NOW, NOW + 5 * DAY)
    run_jobs(NOW + 5 * DAY)

    assert building.schedules.last().model == model != "persistence"
    assert (
        building.alerts.get(kind="fallback").resolved_at == FallbackPeriod.objects.get().ended_at is not None
    )


def test_a_new_building_starts_on_persistence():
    building = scheduled_building(days=3)

    assert FallbackPeriod.objects.get(ended_at=None).reason == "too little data"
    assert_allclose(building.schedules.get(day="2025-06-12").expected_kw[[3, 12]], [100, 200], rtol=0.1)


def test_with_nothing_to_go_on_nothing_is_promised():
    building = scheduled_building()

    plan_and_save(building, NOW + 200 * DAY)

    draft = building.schedules.last()
    assert (draft.model, draft.scheduled_kw.any()) == ("none", False)
    assert draft.caveat.startswith("Nothing is promised")


def test_an_unreadable_model_is_fitted_again():
    building = scheduled_building()
    before_kw = ForecastRun.objects.get(at_gate=False).kw
    assert FittedModel.objects.update(blob=b"spoilt")

    plan_and_save(building, NOW)

    assert_array_equal(ForecastRun.objects.get(at_gate=False).kw, before_kw)
    assert FittedModel.objects.exists()
    assert not FittedModel.objects.filter(blob=b"spoilt").exists()
