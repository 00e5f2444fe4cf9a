import pytest

from buildings.forecasts.models import FallbackPeriod, Trust
from buildings.forecasts.policy import pin_model
from buildings.schedules.planning import plan_and_save
from tests.factories import DAY, HOUR, NOW, scheduled_building

pytestmark = pytest.mark.django_db
GATE, MINUTE = NOW + HOUR, HOUR / 60


def pin(building, model, by, now):
    pin_model(building.meters.get(kind="total"), model, reason="Refit next week", by=by, now=now)
    plan_and_save(building, now)


def test_forced_fallback_reaches_the_drafts_within_the_hour_and_is_released(staff):
    building = scheduled_building()

    pin(building, "persistence", staff, NOW + 5 * MINUTE)
    assert set(building.schedules.filter(frozen_at=None).values_list("model", flat=True)) == {"persistence"}
    assert FallbackPeriod.objects.get(ended_at=None).reason == "forced by staff"
    assert not building.alerts.filter(kind="fallback")

    pin(building, "", staff, NOW + 10 * MINUTE)
    assert building.schedules.last().model == "blend"
    assert not FallbackPeriod.objects.filter(ended_at=None)


@pytest.mark.parametrize(("made_at", "frozen"), [(GATE - MINUTE, "ridge"), (GATE + MINUTE, "blend")])
def test_a_gate_that_is_caught_up_uses_the_choice_that_it_had(staff, made_at, frozen):
    building = scheduled_building()
    pin_model(building.meters.get(kind="total"), "ridge", reason="Trial", by=staff, now=made_at)

    plan_and_save(building, GATE + 20 * MINUTE)

    assert building.schedules.get(day="2025-06-12").model == frozen
    assert building.schedules.get(day="2025-06-13").model == "ridge"


def test_a_choice_just_after_a_gate_within_the_hour_is_what_the_pages_show(staff):
    building = scheduled_building()
    programme = building.resources.get().programme
    programme.gate_time = "09:30"
    programme.save()
    plan_and_save(building, NOW + 31 * MINUTE)

    pin(building, "persistence", staff, NOW + 40 * MINUTE)

    assert FallbackPeriod.objects.get(ended_at=None).started_at == NOW + 30 * MINUTE
    assert Trust.objects.get(meter__kind="total").is_pinned


def test_a_pinned_model_does_not_yield_but_still_needs_readings(staff, spoil_blend):
    spoil_blend(NOW - 40 * DAY, NOW + 9 * DAY)
    building = scheduled_building(days=130, replay_days=14)
    assert building.schedules.last().model == "persistence"

    pin(building, "blend", staff, NOW + MINUTE)
    assert building.schedules.last().model == "blend"

    plan_and_save(building, NOW + 3 * DAY)
    assert FallbackPeriod.objects.get(ended_at=None).reason == "stale data"
