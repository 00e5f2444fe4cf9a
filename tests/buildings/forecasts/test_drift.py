import pytest

from buildings.forecasts.models import DayScore, FallbackPeriod, Trust
from buildings.schedules.planning import plan_and_save
from tests.factories import DAY, HOUR, NOW, scheduled_building, send, send_daily

pytestmark = pytest.mark.django_db


def go_on(building, start, end):
    send_daily(building, start, end)
    plan_and_save(building, end)


def test_a_healthy_model_raises_nothing():
    building = scheduled_building(days=130, replay_days=35)

    assert not building.alerts.filter(kind__in=["drift", "fallback"])
    assert Trust.objects.get(meter__kind="total").growth == pytest.approx(1, abs=0.2)


def test_a_spoilt_model_drifts_yields_is_scored_in_the_shadow_and_returns(spoil_blend):
    spoil_blend(NOW - 16 * DAY, NOW)
    building = scheduled_building(days=130, replay_days=35)

    alert, period = building.alerts.get(kind="drift"), FallbackPeriod.objects.get()
    assert alert.resolved_at is None
    assert NOW - 16 * DAY < alert.started_at < NOW - 14 * DAY < alert.opened_at < NOW
    assert Trust.objects.get(meter__kind="total").selection_trigger == "drift"
    assert (period.reason, period.ended_at) == ("worse than persistence", None)
    assert building.schedules.last().model == "persistence"
    latest = DayScore.objects.last()
    assert latest.served.mae_kw == latest.persistence.mae_kw < latest.modelled.mae_kw / 5

    go_on(building, NOW, NOW + 2 * DAY)
    assert building.alerts.get(kind="drift").resolved_at is None

    go_on(building, NOW + 2 * DAY, NOW + 16 * DAY)
    assert building.alerts.get(kind="drift").resolved_at > NOW + 2 * DAY
    assert (
        building.alerts.get(kind="fallback").resolved_at == FallbackPeriod.objects.get().ended_at is not None
    )
    assert building.schedules.last().model == "blend"


def test_a_replay_yields_at_the_same_gate_as_live_running(spoil_blend):
    spoil_blend(NOW - 40 * DAY, NOW)
    replayed = scheduled_building("replayed", days=130, replay_days=14)
    live = scheduled_building("live", now=NOW - 4 * DAY, days=126, replay_days=10)
    for ago in (4, 3, 2, 1):
        send(live, NOW - ago * DAY, NOW - ago * DAY + HOUR)
        go_on(live, NOW - ago * DAY + HOUR, NOW - (ago - 1) * DAY)

    def models(building):
        gates = building.meters.get(kind="total").forecasts.filter(at_gate=True)
        return list(gates.order_by("origin").values_list("model", flat=True))

    # Ten days must have ended by a gate, and the gate is on the day before its own.
    assert models(replayed) == models(live) == ["blend"] * 11 + ["persistence"] * 3
