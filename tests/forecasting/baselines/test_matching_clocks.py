import numpy as np
import pytest

from tests.forecasting.baselines.building import NEW_YORK, Building, reason, used


def test_an_event_across_midnight_takes_each_like_night_whole():
    building = Building().draw("07-15 23:00", 2, [140, 180]).event("07-15 00:00", 1)
    building.draw("07-11 23:00", 2, [120, 160])

    baseline = building.baseline("high-4-of-5", "07-16 23:00")

    assert reason(baseline, "07-14") == "The hours needed run into an event"
    assert baseline.kw == pytest.approx([105, 115])


def test_an_adjustment_window_can_begin_the_day_before():
    baseline = Building().draw("07-15 21:00", 3, 130).baseline("pjm", "07-16 01:00")

    assert baseline.adjustment.window == "21:00 to 00:00 from 2025-07-15"
    assert baseline.kw == pytest.approx([130, 130])


@pytest.mark.parametrize(
    ("first", "last", "hours"), [("01-20", "03-09", [0, 1, 3, 4]), ("09-20", "11-02", [0, 1, 1, 2])]
)
def test_an_event_across_a_clock_change_follows_the_wall_clock(first, last, hours):
    building = Building(first, last)
    building.kw += building.grid.index.tz_convert(NEW_YORK.timezone).hour

    for name in ("pjm", "caiso", "iso-ne"):
        assert building.baseline(name, f"{last} 00:00", 4).kw == pytest.approx(np.add(hours, 100))


def test_the_day_the_clocks_change_is_skipped_by_rule_or_for_its_lost_hour():
    building = Building("01-10", "03-16")

    assert reason(building.baseline("pjm", "03-16 14:00"), "03-09") == "The clocks changed"
    assert reason(building.baseline("caiso", "03-16 02:00"), "03-09") == "The clocks changed"
    assert "03-09" in used(building.baseline("caiso", "03-16 14:00"))
    assert reason(building.baseline("ercot", "03-16 14:00"), "03-09").startswith("Dropped as lowest: 2300")
