from dataclasses import replace

import numpy as np
import pytest

from forecasting.series.comparison import Overlap
from forecasting.series.intervals import IntervalSeries
from forecasting.series.plausibility import Mismatch, find_mismatch
from tests.factories import DAY, NOW, office_load

ZONE = "Europe/London"
OLD = office_load(NOW - 60 * DAY, NOW - 14 * DAY)
NEW = {
    False: office_load(NOW - 13 * DAY, NOW, minutes=30),
    True: office_load(NOW - 18 * DAY, NOW, minutes=30),
}


@pytest.mark.parametrize("overlaps", [False, True])
@pytest.mark.parametrize("factor", [2, 4, 1000, 1 / 2, 1 / 4, 1 / 1000])
def test_a_wrong_unit_is_found(overlaps, factor):
    new = replace(NEW[overlaps], values=NEW[overlaps].values * factor)
    assert find_mismatch(new, OLD, ZONE) == Mismatch(factor, 0, overlaps)


@pytest.mark.parametrize("overlaps", [False, True])
@pytest.mark.parametrize("hours", [-8, -1, 1, 5])
def test_a_shift_is_found(overlaps, hours):
    new = replace(NEW[overlaps], start_minutes=NEW[overlaps].start_minutes + 60 * hours)
    assert find_mismatch(new, OLD, ZONE) == Mismatch(None, hours, overlaps)


def test_a_shift_in_summer_alone_is_found():
    winter, summer = office_load(NOW - 150 * DAY, NOW - 70 * DAY), office_load(NOW - 70 * DAY, NOW - 40 * DAY)
    new = IntervalSeries.overlay([winter, replace(summer, start_minutes=summer.start_minutes - 60)])
    assert find_mismatch(new, office_load(NOW - 150 * DAY, NOW), ZONE).shift_hours == -1


@pytest.mark.parametrize(
    "change",
    [
        lambda kw: kw,
        lambda kw: 1.3 * kw,
        lambda kw: np.minimum(kw, 100),
        lambda kw: kw + 3 * (kw - 100),
        np.zeros_like,
    ],
    ids=["same", "growth", "shut", "busy days", "dead"],
)
def test_honest_changes_pass(change):
    assert find_mismatch(replace(NEW[False], values=change(NEW[False].values)), OLD, ZONE) == Mismatch()


def test_heating_may_double():
    new = replace(NEW[False], values=2 * NEW[False].values)
    assert find_mismatch(new, OLD, ZONE, has_habits=False) == Mismatch()


def test_an_idle_day_of_an_appliance_is_no_wrong_unit():
    hours = np.arange(24 * 9)
    used = IntervalSeries.of(60 * hours, 60, 0.8 * (hours % 24 == 19))
    idle = IntervalSeries.of(60 * (hours[:24] + 24 * 9), 60, 0.0008 * (hours[:24] == 7))
    in_watts = replace(idle, values=idle.values * 1e6)

    assert find_mismatch(idle, used, ZONE, has_habits=False) == Mismatch()
    assert find_mismatch(used, idle, ZONE, has_habits=False) == Mismatch()
    assert find_mismatch(in_watts, used, ZONE, has_habits=False) == Mismatch(1000)


def test_an_overlap_is_weighed_across_different_intervals():
    old = IntervalSeries.of([0, 30, 60, 150], [30, 30, 60, 30], [10, 20, 7, 4])
    overlap = Overlap.of(IntervalSeries.of([0, 60, 120, 180], 60, [15, 7, 1, 1]), old)

    assert overlap.old_values == pytest.approx([15, 7, 4, np.nan], nan_ok=True)
    assert overlap.is_changed.tolist() == [True, False, True, False]
