from dataclasses import replace

import numpy as np
import pytest

from forecasting.baselines.matching import RULES
from forecasting.baselines.matching.day_kinds import nerc_holidays
from forecasting.baselines.result import NoBaseline
from forecasting.series.calendars import Calendar
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.baselines.building import LONDON, NEW_YORK, Building, day, reason, used


def test_a_tie_goes_to_the_more_recent_day():
    assert used(Building().baseline("high-4-of-5")) == "07-15 07-14 07-11 07-10"
    assert used(Building().baseline("mid-4-of-6")) == "07-15 07-14 07-11 07-10"


def test_the_low_usage_filter_repeats_until_no_day_drops():
    building = Building().draw("07-15 14:00", 2, 0).draw("07-14 14:00", 2, 18)

    baseline = building.baseline("pjm")

    assert reason(baseline, "07-14") == "Low usage: under 25% of 83.6 kW"
    assert used(baseline) == "07-11 07-10 07-09 07-08"


def test_only_a_gap_in_the_hours_needed_rules_a_day_out():
    building = Building().draw("07-15 03:00", 1, np.nan).draw("07-14 11:00", 1, np.nan)

    assert used(building.baseline("10-of-10")).startswith("07-15 07-14")
    assert used(building.baseline("caiso")).startswith("07-15 07-11")
    for whole_days in ("bl01", "ercot"):
        assert reason(building.baseline(whole_days), "07-15") == "Missing readings"


def test_excluded_and_closed_days_are_skipped():
    building = Building(calendar=replace(NEW_YORK, closed_days=frozenset({day("07-14"), day("07-16")})))
    building.exclusions.append(building.period("07-15 12:00", 1))

    baseline = building.baseline("pjm")

    assert [use.reason for use in baseline.days[:2]] == ["Excluded period", "The building was closed"]
    assert "closed" in baseline.warnings[0]


@pytest.mark.parametrize(
    ("name", "start", "days"),
    [
        ("pjm", "07-12", "07-05 06-28"),
        ("pjm", "07-13", "07-06 07-04"),
        ("pjm", "07-04", "06-29 06-22"),
        ("nyiso", "07-13", "07-06 06-29"),
        ("caiso", "07-13", "07-12 07-06 07-05 07-04"),
    ],
)
def test_days_off_are_matched_within_their_class(name, start, days):
    assert used(Building().baseline(name, f"{start} 14:00")) == days


def test_bl01_keeps_the_middle_days_off_by_their_whole_energy():
    building = Building(calendar=LONDON).draw("07-12 02:00", 1, 900).draw("07-05 02:00", 1, 0)

    baseline = building.baseline("bl01", "07-13 14:00")

    assert used(baseline) == "07-06 06-29"
    assert reason(baseline, "07-12") == "Dropped as highest: 3200.0 kWh in the day"


def test_a_friday_and_saturday_weekend():
    building = Building(calendar=Calendar("Asia/Riyadh", "SA"))

    assert used(building.baseline("pjm", "07-14 14:00")) == "07-13 07-10 07-09 07-08"
    assert used(building.baseline("pjm", "07-18 14:00")) == "07-11 07-04"


def test_nerc_holidays_move_from_a_sunday_but_not_from_a_saturday():
    assert [f"{holiday:%m-%d}" for holiday in nerc_holidays(2021)] == [
        "01-01", "05-31", "07-05", "09-06", "11-25", "12-25",
    ]  # fmt: skip


def test_pjm_works_through_a_federal_holiday_that_nerc_does_not_keep():
    assert used(Building().baseline("pjm", "06-20 14:00")).startswith("06-19")
    assert reason(Building().baseline("caiso", "06-20 14:00"), "06-19").startswith("Holiday: Juneteenth")


def test_abroad_pjm_keeps_the_buildings_own_holidays():
    building = Building(calendar=LONDON)

    assert reason(building.baseline("pjm", "05-06 14:00"), "05-05").startswith("Holiday")
    assert used(building.baseline("pjm", "07-07 14:00")).startswith("07-04")


def test_a_rule_can_drop_state_holidays_and_add_its_own():
    case = Building(calendar=Calendar("America/Los_Angeles", "US", "CA")).case("04-03 14:00")
    rule = replace(RULES["caiso"], holiday_calendar="national", extra_holidays=(day("04-02"),))

    assert used(RULES["caiso"](case)).startswith("04-02 04-01 03-28")
    assert used(rule(case)).startswith("04-01 03-31")


def test_5_in_10_weighs_by_recency_and_adjusts_on_both_sides():
    building = Building().draw("07-12 14:00", 2, 110).draw("07-05 14:00", 2, 130).draw("06-29 14:00", 2, 120)

    baseline = building.draw("07-13 18:00", 2, 140).baseline("caiso-5-in-10", "07-13 14:00")

    assert baseline.adjustment.window == "10:00 to 12:00 and 18:00 to 20:00"
    assert baseline.kw == pytest.approx([(0.5 * 110 + 0.3 * 130 + 0.2 * 120) * 1.2] * 2)


def test_weather_matching_takes_the_nearest_daily_highs():
    building, temps = Building(), Building().draw("03-20 00:00", 24 * 130, 15)
    with pytest.raises(NoBaseline, match="temperature"):
        building.baseline("caiso-weather")
    highs_c = {"07-16": 30, "07-15": 39, "07-12": 30, "07-01": 31, "06-10": 28, "05-06": 30, "04-22": 33}
    for when, high_c in highs_c.items():
        temps.draw(f"{when} 15:00", 1, high_c)
    building.weather = {"temp_c": IntervalSeries.on_grid(temps.grid, temps.kw)}

    assert used(building.baseline("caiso-weather")) == "07-01 06-10 05-06 04-22"
