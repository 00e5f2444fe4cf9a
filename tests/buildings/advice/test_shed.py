"""The advised shed as a resource's availability."""

import numpy as np
import pytest

from buildings.advice.models import Fit
from buildings.schedules.advised import shed_of
from buildings.schedules.models import AdvisedShed
from buildings.schedules.planning import plan_and_save
from buildings.schedules.resources import mark_advised, save_reviewed
from buildings.weather.forecasts import keep_issue
from forecasting.capacity.availability import FlexibleLoad, SetPointShed, share_out_kw
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.buildings.advice.office import MOST_KW, send, work
from tests.factories import DAY, HOUR, NOW

TOMORROW = (NOW + DAY).date()


def advise_resource(building):
    resource = building.resources.get()
    mark_advised(resource, True)
    save_reviewed(resource, by=None, now=NOW)
    return resource


def say(building, kw, made_at):
    start = made_at.replace(minute=0)
    AdvisedShed.objects.create(
        building=building, made_at=made_at, start=start, kw=np.full(300, kw), error_kw=5
    )


def test_schedules_follow_the_advisor_and_are_0_where_it_has_not_been_tried(office):
    keep_issue(office, IntervalSeries.on_grid(Grid(NOW, 60, 96), np.repeat([20.0, 20, 35, 20], 24)), NOW)
    resource = advise_resource(office)
    work(NOW)
    plan_and_save(office, NOW, 1)
    today, thursday, hot_friday, saturday = resource.schedules.filter(day__gte=NOW.date())[:4]

    assert thursday.expected_kw[10:17] == pytest.approx([MOST_KW] * 7, rel=0.15)
    assert 0 < thursday.scheduled_kw[14] < thursday.expected_kw[14]
    assert (thursday.estimated, thursday.model) == (True, "advisor")
    assert not np.concatenate(
        [thursday.expected_kw[:7], hot_friday.expected_kw[10:], saturday.expected_kw]
    ).any()
    assert not today.scheduled_kw.any()
    assert "no figure yet" in today.caveat
    far = shed_of(office, Grid(NOW + 35 * DAY, 60, 24))
    assert not np.isnan(far.kw).any()


def test_a_gate_takes_what_was_known_then_and_frozen_schedules_stand(office):
    resource, later = advise_resource(office), NOW + 3 * HOUR
    say(office, 40, NOW - 2 * DAY)
    plan_and_save(office, NOW, 1)
    say(office, 10, NOW + 2 * HOUR)  # An hour after the gate.
    send(office, NOW, later)
    plan_and_save(office, later)
    today, frozen, draft = resource.schedules.filter(day__gte=NOW.date())[:3]

    assert (frozen.day, frozen.is_frozen) == (TOMORROW, True)
    assert [each.expected_kw[14] for each in (today, frozen, draft)] == [40, 40, 10]
    assert frozen.scheduled_kw[14] == pytest.approx(40 - 1.2816 * 5, abs=0.01)
    assert today.actual_kw[9:12].tolist() == [40, 40, 10]


def test_without_a_model_nothing_is_available_and_the_reason_is_kept(office):
    Fit.objects.update(reason="No control has been moved enough to learn from.")
    advise_resource(office)
    work(NOW)
    shed = shed_of(office, Grid(NOW, 60, 48))

    assert not shed.kw.any()
    assert "moved enough" in shed.reason


def test_the_same_kw_is_never_offered_twice_or_beyond_the_load():
    total_kw, flexible_kw, always = (
        np.array([200.0, 30, np.nan]),
        np.array([50.0, 20, np.nan]),
        np.ones(3, bool),
    )
    rules = FlexibleLoad(0.5), SetPointShed(1, np.full(3, 60.0)), SetPointShed(1, np.full(3, 60.0))

    shares_kw = share_out_kw([(rule, always) for rule in rules], total_kw, flexible_kw)

    np.testing.assert_array_equal(shares_kw, [[25, 10, np.nan], [35, 20, np.nan], [0, 0, np.nan]])
