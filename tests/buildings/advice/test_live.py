from datetime import timedelta

import numpy as np
import pytest

from buildings.advice import triggers
from buildings.advice.changes import save_preferences, save_strategy
from buildings.advice.current import current_at
from buildings.advice.models import Fit, Plan, Preferences, Strategy
from buildings.advice.scenes import Scene
from buildings.events.calls import answer
from buildings.events.consequences import follow_change
from buildings.events.lifecycle import cancel_event, end_now
from buildings.events.triggers import TRACK
from buildings.weather.forecasts import keep_issue
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.buildings.advice.office import MOST_KW, START, STEP, called, live_until, send, shed_kw, tick, work
from tests.factories import HOUR, NOW

MINUTE = timedelta(minutes=1)
END = START + 2 * HOUR


def advised_kw(building, since):
    """Return what each step's last advice truly sheds."""
    steps = {each.end: each for each in building.recommendations.filter(end__gt=since)}
    return [shed_kw(each.set_points) for each in steps.values()]


def assert_staged(sheds_kw, before_kw):
    falls_kw = -np.diff([before_kw, *sheds_kw, 0])
    assert falls_kw.min() > -0.5
    assert falls_kw.max() < 0.75 * before_kw


def test_a_call_has_a_plan_at_once_and_nothing_to_apply_before_the_ramp(office):
    called(office)
    current = current_at(office, NOW)

    assert (current.status, current.set_points, current.valid_until) == ("coming", [], START - STEP)
    assert current.plan.figures.event_shed_kw == pytest.approx(30, rel=0.05)
    assert not office.recommendations.exists()


def test_followed_through_an_event_it_meets_the_target_and_comes_back_in_stages(office):
    event = called(office)
    live_until(office, event.recovery_end, TRACK)
    sheds_kw, last = advised_kw(office, START), office.recommendations.filter(phase="event").last()

    assert len(sheds_kw) == 8
    assert np.mean(sheds_kw[:4]) == pytest.approx(30, rel=0.1)
    assert_staged(sheds_kw[4:], sheds_kw[3])
    assert last.applied == {str(point["id"]): point["value"] for point in last.set_points}
    assert last.metered_kw == pytest.approx(200 - sheds_kw[3], abs=12)
    assert current_at(office, event.recovery_end).status == "none"


@pytest.mark.parametrize("yardstick", Preferences.Yardstick.values)
def test_it_asks_for_more_when_the_meter_shows_too_little(office, yardstick):
    save_preferences(Preferences(building=office, yardstick=yardstick), now=NOW)
    called(office)
    live_until(office, END - STEP, TRACK, strength=0.5)
    current = current_at(office, END - STEP)

    assert shed_kw(current.set_points) > 38
    assert not [warning for warning in current.warnings if "no baseline" in warning]


def test_a_target_out_of_reach_says_how_much_is_possible(office):
    called(office, target_kw=150)
    current = current_at(office, NOW)

    assert current.plan.figures.possible_kw == pytest.approx(MOST_KW, rel=0.12)
    assert "150 kW is out of reach" in current.warnings[0]


def test_the_goal_may_be_to_shed_the_most_and_a_comfort_weight_holds_it_back(office):
    called(office)
    sheds_kw = []
    for weight in (0, 5):
        save_preferences(Preferences(building=office, goal="most", comfort_weight=weight), now=NOW)
        work(NOW)
        sheds_kw.append(current_at(office, NOW).plan.figures.event_shed_kw)

    assert sheds_kw[0] == pytest.approx(MOST_KW, rel=0.12)
    assert 0 < sheds_kw[1] < 0.7 * sheds_kw[0]


def test_strategies_are_judged_and_priced_beside_the_plan_with_a_curve(office):
    called(office)
    lights = office.controls.get(column="lights")
    stages = [{"from_minute": 0, "values": {str(lights.pk): 75, "0": 1}}]  # The second is a removed control.
    save_strategy(Strategy(building=office, name="Dim", stages=stages), now=NOW)
    work(NOW, triggers.WEIGH)
    plan = Plan.objects.get()
    dim = plan.figures.options[1]

    assert dim.shed_kw == pytest.approx(20, rel=0.15)
    # Two hours at 0.50 a kWh, less 4.00 for each that is short, of which the owner has 70%.
    assert dim.event_amount == pytest.approx(0.7 * 2 * (0.5 * dim.shed_kw - 4 * (30 - dim.shed_kw)), abs=0.05)
    assert dim.tariff_amount is None
    assert plan.curve[0]["shed_kw"] > 2 * plan.curve[-1]["shed_kw"]


def test_a_decline_before_the_ramp_ends_the_advice_even_before_a_worker_knows(office):
    answer(called(office).calls.get(), accepts=False, by=None, now=NOW)
    assert current_at(office, NOW).status == "none"

    work(NOW)
    assert not Plan.objects.exists()


@pytest.mark.parametrize("change", ["cancelled", "declined", "put off"])
def test_an_event_called_off_in_its_ramp_brings_set_points_back_in_stages(office, change):
    office.controls.update(largest_step=2)  # So that the ramp is needed.
    event = called(office, target_kw=50, ramp_start=START - 3 * STEP, kind="test")
    send(office, NOW, START - 3 * STEP)
    for at in (START - 3 * STEP, START - 2 * STEP):
        tick(at)
        send(office, at, at + STEP)
    now, before_kw = START - STEP + MINUTE, advised_kw(office, NOW)[-1]
    if change == "cancelled":
        cancel_event(event, by=None, now=now)
    elif change == "declined":
        answer(event.calls.get(), accepts=False, by=None, now=now)
    else:
        for name in ("ramp_start", "start", "end", "recovery_end"):
            setattr(event, name, getattr(event, name) + 5 * HOUR)
        event.version += 1
        event.save()  # An amendment would release a building that has no schedule.
        follow_change(event, now)
    assert current_at(office, now).is_stale

    work(now)
    current = current_at(office, now)
    assert (current.status, current.is_stale, current.plan.is_called_off) == ("recovery", False, True)
    live_until(office, START + 2 * HOUR)

    assert before_kw > 10
    assert_staged(advised_kw(office, START - STEP), before_kw)
    assert current_at(office, START + 2 * HOUR).status == ("coming" if change == "put off" else "none")


def test_ending_early_starts_the_recovery_within_that_step(office):
    event, now = called(office), START + 2 * STEP + 7 * MINUTE
    live_until(office, START + 2 * STEP)
    before_kw = shed_kw(current_at(office, now).set_points)

    end_now(event, by=None, now=now)
    work(now)
    current = current_at(office, now)

    assert current.status == "recovery"
    assert 0 < shed_kw(current.set_points) < before_kw
    assert [each.phase for each in office.recommendations.filter(end=START + 3 * STEP)][-2:] == [
        "event",
        "recovery",
    ]


def test_of_events_that_touch_the_running_one_comes_first(office):
    first, second = called(office), called(office, target_kw=15, start=END)

    assert [current_at(office, at).plan.call.event for at in (END - STEP, END)] == [first, second]


def test_advice_that_no_worker_renews_is_stale_and_follows_its_plan(office):
    called(office)
    live_until(office, START)
    fresh, old = current_at(office, START + STEP + MINUTE), current_at(office, END + STEP)

    assert not fresh.is_stale
    assert (old.is_stale, old.status, old.valid_until) == (True, "recovery", END + 2 * STEP)
    assert "stale" in old.warnings[0]


def test_without_readings_it_goes_on_and_says_so(office):
    called(office)
    for step in range(-1, 5):
        tick(START + step * STEP)
    current = current_at(office, END)

    assert current.is_stale
    assert "Readings are late for the load" in current.warnings[0]
    assert 0 < shed_kw(current.set_points) < 30


def test_a_model_lost_in_mid_event_holds_the_set_points_and_then_releases_them(office):
    event = called(office)
    live_until(office, START + STEP)
    Fit.objects.update(reason="It could not be learnt again.")
    live_until(office, event.recovery_end - STEP)
    sheds_kw = advised_kw(office, START + STEP)

    assert sheds_kw[1:3] == pytest.approx([sheds_kw[0]] * 2, rel=0.2)
    assert_staged(sheds_kw[3:], sheds_kw[2])
    assert current_at(office, event.recovery_end - STEP).warnings == ["It could not be learnt again."]


def test_a_forecast_of_untried_weather_gives_no_advice_and_says_why(office):
    ahead = Grid(NOW, 60, 48)
    keep_issue(office, IntervalSeries.on_grid(ahead, np.full(48, 35.0)), NOW)
    called(office)
    history = Scene.of(office, END, NOW).history

    assert history.weather["temp_c"][history.grid.position_of(NOW) - 1] < 22
    assert current_at(office, NOW).status == "none"
    assert "about 35 °C" in current_at(office, NOW).detail
