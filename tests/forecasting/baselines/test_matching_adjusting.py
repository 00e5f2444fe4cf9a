import numpy as np
import pytest

from tests.forecasting.baselines.building import Building


@pytest.mark.parametrize("first_hours", [1, 4], ids=["apart", "overlapping"])
def test_a_window_in_an_earlier_event_moves_to_before_it(first_hours):
    building = Building().event("07-16 11:00", first_hours).draw("07-16 07:00", 3, 120)

    baseline = building.baseline("pjm")

    assert baseline.adjustment.window == "07:00 to 10:00"
    assert baseline.kw == pytest.approx([120, 120])
    assert "earlier event" in baseline.warnings[0]
    assert building.baseline("pjm", "07-16 11:00", first_hours).adjustment == baseline.adjustment


def test_a_window_moves_past_several_events_but_not_beyond_a_day():
    twice = Building().event("07-16 11:00", 1).event("07-16 08:00", 1).baseline("pjm")
    too_far = Building().event("07-14 09:00", 52).baseline("pjm")

    assert twice.adjustment.window == "04:00 to 07:00"
    assert too_far.adjustment is None
    assert "not adjusted" in too_far.warnings[0]


def test_a_gap_in_the_window_is_left_out_of_both_sides():
    building = Building().draw("07-16 10:00", 3, [np.nan, 110, 130]).draw("07-15 10:00", 1, 500)

    baseline = building.baseline("pjm")

    assert baseline.adjustment.applied == pytest.approx(20)
    assert baseline.warnings[0].startswith("Only 120 of the 180 minutes")


def test_a_window_that_is_mostly_missing_or_excluded_adjusts_nothing():
    building = Building().draw("07-16 10:00", 3, [np.nan, 300, 300])
    building.exclusions.append(building.period("07-16 11:00", 1))

    baseline = building.baseline("pjm")

    assert (baseline.adjustment, baseline.kw.tolist()) == (None, [100, 100])
    assert "not adjusted" in baseline.warnings[0]


@pytest.mark.parametrize(
    ("minutes", "dispatched", "window", "metered_kw"),
    [
        (5, "13:30", "13:05 to 13:20", 13 * 60 + 10),
        (15, "14:00", "13:35 to 13:50", 13 * 60 + 35),  # Ten minutes of 13:30 and five of 13:45.
        (60, "14:00", "13:35 to 13:50", 13 * 60),
        (60, "13:30", "12:00 to 13:00", 12 * 60),
        (60, "14:40", "13:35 to 13:50", 13 * 60),
    ],
)
def test_iso_ne_adjusts_on_intervals_that_ended_by_dispatch(minutes, dispatched, window, metered_kw):
    building = Building("06-20", minutes=minutes).draw("07-16 00:00", 24, np.arange(0, 1440, minutes))

    baseline = building.baseline("iso-ne", dispatched=f"07-16 {dispatched}")

    assert baseline.adjustment.window == window
    assert baseline.kw == pytest.approx(metered_kw)


def test_an_exporting_building_has_a_negative_baseline():
    building = Building().draw("03-20 00:00", 24 * 130, -50).draw("07-16 10:00", 3, -60)

    assert building.baseline("pjm").kw == pytest.approx([-60, -60])
    assert building.baseline("nyiso").kw == pytest.approx([-50, -50])
    assert building.baseline("caiso").kw == pytest.approx([-50, -50])
    assert "not positive" in building.baseline("caiso").warnings[0]


@pytest.mark.parametrize("morning_kw", [0, -20])
def test_a_ratio_never_wipes_out_or_inverts_a_baseline(morning_kw):
    building = Building().draw("07-16 10:00", 4, morning_kw)

    assert building.baseline("caiso").kw == pytest.approx([80, 80])
    assert building.baseline("ercot").kw == pytest.approx([100, 100])
    assert "not positive" in building.baseline("ercot").warnings[0]


def test_a_wild_uncapped_ratio_is_applied_with_a_warning():
    baseline = Building().draw("07-16 12:00", 2, 500).baseline("high-5-of-10-ratio")

    assert baseline.kw == pytest.approx([500, 500])
    assert "by 5" in baseline.warnings[0]
