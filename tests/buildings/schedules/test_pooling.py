from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from buildings.alerts.models import Alert
from buildings.jobs.queue import start_minute
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.portfolio.models import Programme
from buildings.schedules.models import Scenarios, Schedule
from buildings.schedules.overrides import freeze_early, override
from buildings.schedules.planning import make_plan, plan_and_save, save_plan
from buildings.schedules.pooling import PATIENCE, make_shares, pool_all, save_shares
from buildings.schedules.track_record import building_records, count_promises, portfolio_record, save_counts
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.buildings.schedules.portfolios import pooled_buildings, replayed, send_noisy
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs

pytestmark = pytest.mark.django_db
TODAY, TOMORROW = date(2025, 6, 11), date(2025, 6, 12)
GATE = NOW + HOUR
ZONES = {"east": "America/New_York", "coast": "America/New_York", "west": "America/Los_Angeles"}
EAST_GATE, WEST_GATE = (datetime(2025, 6, 11, hour, tzinfo=UTC) for hour in (14, 17))


@pytest.fixture
def three():
    return pooled_buildings()


def tomorrows(building):
    return building.schedules.get(day=TOMORROW)


def promises_kw(buildings):
    return np.array([tomorrows(building).scheduled_kw for building in buildings])


def margin_kept(schedules):
    held_kw = sum((each.expected_kw - each.firm_kw).sum() for each in schedules)
    return held_kw / sum((each.expected_kw - each.own_firm_kw).sum() for each in schedules)


def plan_only(building, now):
    save_plan(make_plan(building, now), now)


def across_zones(until):
    return [send_noisy(make_building(site, zone), NOW - 60 * DAY, until) for site, zone in ZONES.items()]


def test_three_independent_buildings_need_about_root_three_margins(three):
    schedules = list(Schedule.objects.all())

    assert margin_kept(schedules) == pytest.approx(3**-0.5, abs=0.1)
    assert all((each.scheduled_kw <= each.expected_kw).all() for each in schedules)


def test_one_building_pools_to_its_own_p10():
    pooled_buildings(["solo"])

    assert Scenarios.objects.exists()
    for schedule in Schedule.objects.all():
        assert_allclose(schedule.scheduled_kw, schedule.own_firm_kw)


def test_errors_count_after_the_rules_and_no_share_passes_the_rating(three):
    capped, rated, free = three
    capped.resources.update(rated_kw=40)  # Always there, so it has no errors to offset anyone's.
    rated.resources.update(rated_kw=0)
    for building in three:
        plan_and_save(building, NOW)

    assert_array_equal(promises_kw([capped, rated]), [[40] * 24, [0] * 24])
    assert_allclose(tomorrows(free).firm_kw, tomorrows(free).own_firm_kw)


def test_programmes_do_not_share_a_pool():
    first, second = pooled_buildings(["north", "south"])
    second.resources.update(programme=Programme.objects.create(name="Reserve", interval_minutes=30))
    for building in (second, first):
        plan_and_save(building, NOW)

    assert margin_kept([tomorrows(first), tomorrows(second)]) == pytest.approx(1)


def test_a_building_on_fallback_keeps_its_own_p10_and_leaves_the_others_as_they_were(three):
    before_kw = promises_kw(three)
    (young,) = replayed([send_noisy(make_building("young"), NOW - 9 * DAY, NOW)], NOW)

    assert_array_equal(tomorrows(young).firm_kw, tomorrows(young).own_firm_kw)
    assert_allclose(promises_kw(three), before_kw)


def test_a_draft_keeps_its_gain_between_a_new_forecast_and_the_next_pooling(three):
    before_kw = promises_kw(three)

    plan_only(three[0], NOW)

    assert_allclose(promises_kw(three), before_kw, rtol=0.01)


def test_the_gate_waits_for_the_whole_wave(three):
    for building in three:
        assert not Schedule.objects.filter(day=TOMORROW).exclude(frozen_at=None).exists()
        plan_and_save(building, GATE)

    assert [tomorrows(building).frozen_at for building in three] == [GATE] * 3
    assert margin_kept([tomorrows(three[0])]) < 0.75


def test_a_slow_building_delays_the_others_briefly_and_then_joins_without_changing_them(three):
    *prompt, slow = three
    for building in prompt:
        plan_and_save(building, GATE)
    pool_all(GATE + PATIENCE)
    frozen_kw = promises_kw(prompt)

    plan_and_save(slow, GATE + HOUR)

    assert [tomorrows(building).is_late for building in three] == [False, False, True]
    assert_array_equal(promises_kw(prompt), frozen_kw)
    assert margin_kept(list(map(tomorrows, prompt))) == pytest.approx(2**-0.5, abs=0.1)
    assert margin_kept(list(map(tomorrows, three))) == pytest.approx(3**-0.5, abs=0.1)


def test_a_wave_waits_for_a_plan_that_is_tried_again_but_not_for_one_that_has_failed(three):
    *healthy, failing = three
    times = dict.fromkeys(("created_at", "started_at", "due_at"), GATE)
    job = failing.jobs.create(kind="plan", attempt=1, error="The worker stopped.", **times)
    for building in healthy:
        plan_only(building, GATE)

    for state, others_freeze in [("queued", False), ("running", False), ("failed", True)]:
        job.state = state
        job.save()
        pool_all(GATE)

        assert [tomorrows(building).is_frozen for building in three] == [others_freeze, others_freeze, False]


def test_live_running_catching_up_and_a_replay_promise_the_same():
    start, later = EAST_GATE - HOUR, WEST_GATE + 20 * HOUR
    changes = across_zones(later)  # Each forecast cuts these at its own origin.
    buildings = replayed(changes, later, days=3)
    replayed_kw = promises_kw(buildings)

    for moments in ([EAST_GATE, WEST_GATE], [later]):
        Schedule.objects.all().delete()
        replayed(changes, start)
        Schedule.objects.update(replayed=False)
        for now in moments:
            for building in reversed(buildings):
                plan_and_save(building, now)
        assert all(tomorrows(building).is_frozen for building in buildings)
        assert_allclose(promises_kw(buildings), replayed_kw)
    assert margin_kept([tomorrows(buildings[-1])]) < 0.75  # Alone in its zone, it pools with the east.


@pytest.mark.parametrize(("gate", "closed_count"), [(EAST_GATE, 2), (WEST_GATE, 3)])
def test_nothing_frozen_rests_on_any_buildings_load_after_its_gate(gate, closed_count):
    later = WEST_GATE + 2 * DAY
    buildings = replayed(across_zones(later), later, days=3)
    before_kw = promises_kw(buildings)

    Schedule.objects.all().delete()
    replayed([send_noisy(each, gate, later, scale=1.7, noise=0.3) for each in buildings], later, days=3)

    assert_array_equal(promises_kw(buildings)[:closed_count], before_kw[:closed_count])
    assert [np.array_equal(*pair) for pair in zip(promises_kw(buildings), before_kw, strict=True)].count(
        True
    ) == closed_count


def test_an_override_stays_and_leaves_the_pool(staff):
    first, second = pooled_buildings(["north", "south"])
    draft = tomorrows(first)
    pending = make_shares(draft.programme_id, TOMORROW, NOW)
    period = {"start": draft.start, "end": draft.end}
    override(draft, **period, kw=5, reason="Works", seen_version=1, by=staff, now=NOW)

    save_shares(pending, NOW)  # A job that began before the override.
    assert_array_equal(tomorrows(first).scheduled_kw, 5)
    pool_all(NOW)

    assert_array_equal(tomorrows(first).scheduled_kw, 5)
    assert_allclose(tomorrows(second).scheduled_kw, tomorrows(second).own_firm_kw)


def test_freezing_one_early_leaves_the_portfolios_promise_as_it_was(three, staff):
    before_kw = promises_kw(three)

    freeze_early(three[0].schedules.filter(day=TOMORROW), by=staff, now=NOW)
    pool_all(NOW)

    assert_allclose(promises_kw(three), before_kw)


def test_the_workers_freeze_a_pooled_day_at_its_gate(three):
    start_minute(GATE)
    run_jobs(GATE)

    assert [tomorrows(building).frozen_at for building in three] == [GATE] * 3
    assert margin_kept(list(map(tomorrows, three))) < 0.75


@pytest.mark.parametrize(("share_of_own_p10", "alert_count"), [(0.81, 0), (0.79, 1)])
def test_a_building_is_alerted_against_its_own_p10(three, share_of_own_p10, alert_count):
    today = three[0].schedules.get(day=TODAY)
    kw = share_of_own_p10 * today.own_firm_kw[9:12]
    assert (kw < 0.8 * today.scheduled_kw[9:12]).all()

    readings = IntervalSeries.on_grid(Grid(NOW, 60, 3), kw)
    store_readings(three[0], {Meter.Kind.TOTAL: readings}, now=readings.end)
    run_jobs(readings.end)

    assert Alert.objects.filter(kind="shortfall", started_at=NOW).count() == alert_count


def test_a_building_is_alerted_against_an_override(building):
    building.schedules.filter(day=TODAY).update(scheduled_kw=np.full(24, 400.0))

    send_noisy(building, NOW, NOW + 3 * HOUR, notify=True)
    run_jobs(NOW + 3 * HOUR)

    assert "An override" in Alert.objects.get(kind="shortfall").likely_cause


def test_the_record_counts_what_held_and_follows_corrections():
    buildings = pooled_buildings(replay_days=14)
    days = [list(building.schedules.exclude(frozen_at=None)) for building in buildings]
    spare_kw = np.array([np.concatenate([day.actual_kw - day.scheduled_kw for day in own]) for own in days])
    total, first = portfolio_record(NOW), building_records(buildings, NOW)[buildings[0].pk]

    assert (total.judged_count, total.held_count) == (13 * 24 + 9, (spare_kw.sum(axis=0) >= 0).sum())
    assert first.held_count == (spare_kw[0] >= 0).sum() < first.own_held_count
    assert 84 < total.held_pct < 96
    assert not Scenarios.objects.filter(schedule__end__lt=NOW - timedelta(days=2)).exists()

    send_noisy(buildings[0], NOW - 3 * DAY, NOW, scale=0.2, notify=True)
    run_jobs(NOW)
    save_counts(*count_promises(NOW))
    assert portfolio_record(NOW).held_count < total.held_count - 48
