import csv
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from time import process_time
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from forecasting.baselines.case import Case
from forecasting.baselines.matching import METHODS, RULES
from forecasting.baselines.matching.day_kinds import nerc_holidays
from forecasting.baselines.matching.parts import DayOfAdjustment, LowUsage, Window
from forecasting.baselines.record import Record
from forecasting.baselines.result import NoBaseline
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries

NEW_YORK = Calendar("America/New_York", "US", "NY")
LONDON = Calendar("Europe/London", "GB", "ENG")


class Building:
    """Draws 100 kW until told otherwise. Times are local, in 2025: "07-16 14:00"."""

    def __init__(self, first="03-20", last="07-18", minutes=60, calendar=NEW_YORK):
        self.calendar = calendar
        self.grid = Grid.of_days(day(first), day(last), calendar.timezone, minutes)
        self.kw = np.full(self.grid.count, 100.0)
        self.events, self.exclusions, self.weather = [], [], {}

    def period(self, start, hours):
        moment = datetime.fromisoformat(f"2025-{start}").replace(tzinfo=ZoneInfo(self.calendar.timezone))
        return moment.astimezone(UTC), moment.astimezone(UTC) + timedelta(hours=hours)

    def draw(self, start, hours, kw):
        self.kw[self.grid.touched_by([self.period(start, hours)])] = kw
        return self

    def event(self, start, hours=2, kw=10):
        self.events.append(self.period(start, hours))
        return self.draw(start, hours, kw)

    def case(self, start="07-16 14:00", hours=2, dispatched=None):
        event = self.period(start, hours)
        load_kw = IntervalSeries.on_grid(self.grid, self.kw)
        events = tuple(sorted({*self.events, event}))
        record = Record(load_kw, self.calendar, events, tuple(self.exclusions), self.weather)
        return Case.of(record, event, dispatched and self.period(dispatched, 0)[0])

    def baseline(self, name, *args, **kwargs):
        return RULES[name](self.case(*args, **kwargs))


def day(text):
    return date.fromisoformat(f"2025-{text}")


def used(baseline):
    return " ".join(f"{use.day:%m-%d}" for use in baseline.days if use.weight)


def reason(baseline, text):
    return next(use.reason for use in baseline.days if use.day == day(text))


# The worked examples.

WARM, HOT = [195, 205, 215, 225, 150, 160], [260, 270, 280, 290, 150, 160]
TEN_DAYS = "07-15 07-14 07-11 07-09 07-08 07-07 07-03 07-02 07-01 06-30"


@pytest.fixture
def example(shared):
    table = (shared / "reference/programmes.md").read_text().split("```csv\n")[1].split("```")[0]
    building = Building("06-25", "07-16").event("07-10 14:00")
    for row in csv.DictReader(table.splitlines()):
        building.draw(f"{row['date'][5:]} 10:00", 6, [float(row[f"h{hour}"]) for hour in range(10, 16)])
    return building


@pytest.mark.parametrize(
    ("name", "days", "morning_kw", "kw"),
    [
        ("pjm", "07-15 07-14 07-11 07-08", [167.5, 178.75, 187.5], [210, 219]),
        ("10-of-10", TEN_DAYS, [148, 157.5, 166], [185.2, 192.2]),
        ("nyiso", "07-11 07-08 07-03 07-01 06-26", [181, 192, 201], [225.2, 234]),
        ("ercot", TEN_DAYS.replace(" 07-09 07-08", ""), [157.5, 168.125, 177.5], [197.75, 205.25]),
    ],
)
def test_worked_selections(example, name, days, morning_kw, kw):
    case = example.case()
    baseline = RULES[name](case)

    assert used(baseline) == days
    assert baseline.details["unadjusted_kw"] == pytest.approx(kw)
    for start, expected_kw in zip((-240, -180, -120), morning_kw, strict=True):
        rule = replace(RULES[name], adjustment=DayOfAdjustment("additive", (Window(start, start + 60),)))
        assert rule(case).adjustment.baseline_kw == pytest.approx(expected_kw)


@pytest.mark.parametrize(
    ("today_kw", "name", "uncapped", "applied", "kw", "kwh"),
    [
        (WARM, "pjm", 27.083333, 27.083333, [237.083, 246.083], 483.167),
        (WARM, "caiso", 1.304348, 1.2, [222.24, 230.64], 452.88),
        (WARM, "cbp", 1.304348, 1.304348, [241.565, 250.696], 492.261),
        (WARM, "nyiso-weather", 1.072386, 1.072386, [241.501, 250.938], 492.44),
        (WARM, "bl01", 47.833333, 47.833333, [233.033, 240.033], 473.067),
        (HOT, "pjm", 92.083333, 92.083333, None, 613.167),
        (HOT, "caiso", 1.717922, 1.2, None, 452.88),
        (HOT, "cbp", 1.717922, 1.4, None, 528.36),
        (HOT, "nyiso-weather", 1.420912, 1.2, None, 551.04),
        (HOT, "bl01", 112.833333, 112.833333, None, 603.067),
    ],
)
def test_worked_adjustments(example, today_kw, name, uncapped, applied, kw, kwh):
    baseline = example.draw("07-16 10:00", 6, today_kw).baseline(name)

    assert (baseline.adjustment.uncapped, baseline.adjustment.applied) == pytest.approx(
        (uncapped, applied), abs=1e-6
    )
    assert baseline.kw.sum() == pytest.approx(kwh, abs=5e-4)
    assert kw is None or baseline.kw == pytest.approx(kw, abs=5e-4)
    assert baseline.warnings == ()


@pytest.mark.parametrize("today_kw", [WARM, HOT])
@pytest.mark.parametrize(("name", "kwh"), [("nyiso", 459.2), ("dfs", 377.4), ("cbp-unadjusted", 377.4)])
def test_worked_unadjusted_presets(example, today_kw, name, kwh):
    baseline = example.draw("07-16 10:00", 6, today_kw).baseline(name)

    assert baseline.kw.sum() == pytest.approx(kwh)
    assert baseline.adjustment is None


def test_the_working_explains_every_day_back_to_the_oldest_candidate(example):
    baseline = example.draw("07-16 10:00", 6, WARM).baseline("pjm")

    assert [(use.day.day, use.weight, use.reason, use.event_hours_kw) for use in baseline.days] == [
        (15, 0.25, "", 215),
        (14, 0.25, "", 195),
        (13, 0, "Another kind of day: Sunday", None),
        (12, 0, "Another kind of day: Saturday", None),
        (11, 0.25, "", 203),
        (10, 0, "Event day", None),
        (9, 0, "Low usage: under 25% of 177.6 kW", 30),
        (8, 0.25, "", 245),
        (7, 0, "Not among the highest 4", 183),
    ]
    assert (baseline.adjustment.window, baseline.adjustment.metered_kw) == ("10:00 to 13:00", 205)


@pytest.mark.parametrize("reference", ["running_mean", "peak_hour"])
def test_new_york_drops_the_shutdown_by_either_reference(example, reference):
    rule = replace(RULES["nyiso"], low_usage=LowUsage(0.25, reference))
    assert reason(rule(example.case()), "07-09") == "Just before an earlier event"
    example.events.clear()

    baseline = rule(example.case())

    assert reason(baseline, "07-15") == "Just before this event"
    assert reason(baseline, "07-09").startswith("Low usage")


@pytest.mark.parametrize(
    ("name", "h14_kw"),
    [
        ("high-4-of-5", (210 + 190 + 200 + 240) / 4),
        ("mid-4-of-6", (210 + 190 + 200 + 180) / 4),
        ("high-5-of-10", 217.2),
        ("high-5-of-10-additive", 217.2 + 220 - 200),
        ("high-5-of-10-ratio", 217.2 * 220 / 200),
    ],
)
def test_chens_rules(example, name, h14_kw):
    assert example.draw("07-16 10:00", 6, WARM).baseline(name).kw[0] == pytest.approx(h14_kw)


# What a baseline may not know.


@pytest.mark.parametrize("minutes", [5, 60])
@pytest.mark.parametrize(
    ("start", "hours", "next_day"),
    [("07-16 14:00", 2, "07-17"), ("07-16 14:22", 1, "07-17"), ("07-16 20:00", 2, "07-17"),
     ("07-16 23:00", 3, "07-18"), ("07-13 01:00", 2, "07-14")],
)  # fmt: skip
def test_load_inside_events_or_on_later_days_changes_no_baseline(minutes, start, hours, next_day):
    building = Building(minutes=minutes)
    for other in [("07-16 11:00", 1), ("07-10 14:00", 2), ("07-07 23:00", 3), ("07-05 22:00", 1)]:
        building.event(*other)
    building.event(start, hours)
    building.kw = np.random.default_rng(0).uniform(90, 110, building.grid.count)
    building.weather = {"temp_c": IntervalSeries.on_grid(building.grid, building.kw / 5)}
    honest = building.case(start, hours)
    building.kw[building.grid.touched_by(building.events)] = 9999
    spoilt = building.draw(f"{next_day} 00:00", 240, 9999).case(start, hours)

    for name, rule in RULES.items():
        before, after = rule(honest), rule(spoilt)
        assert np.isfinite(before.kw).all(), name
        assert (before.kw.tolist(), before.days) == (after.kw.tolist(), after.days), name


# Choosing days.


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


# Too few days.


@pytest.mark.parametrize("first", ["07-14", "07-18"])
@pytest.mark.parametrize("name", METHODS)
def test_too_few_days_is_no_baseline(name, first):
    with pytest.raises(NoBaseline, match=r"needs \d+ like days .* found [012]"):
        Building(first).baseline(name)


def test_days_beyond_the_look_back_do_not_count():
    building = Building().draw("06-05 00:00", 41 * 24, np.nan)

    with pytest.raises(NoBaseline, match="last 45 calendar days and found 3"):
        building.baseline("pjm")
    assert used(building.baseline("iso-ne", "06-05 14:00")).startswith("06-04")


def test_iso_ne_counts_its_look_back_in_working_days():
    building = Building().draw("06-16 00:00", 30 * 24, np.nan)
    assert used(building.baseline("iso-ne")).endswith("06-02")

    with pytest.raises(NoBaseline, match="last 30 like days and found 9"):
        building.draw("06-13 00:00", 24, np.nan).baseline("iso-ne")


def test_bl01_makes_do_with_five_days_and_below_that_delivers_nothing():
    assert Building("07-09").baseline("bl01").warnings == (
        "The rule looks for 10 days, and makes do with 5.",
    )
    with pytest.raises(NoBaseline, match="nothing is delivered"):
        Building("07-10").baseline("bl01")


def test_pjm_tops_up_with_the_highest_event_day_and_says_so():
    baseline = Building("07-09").event("07-15 14:00", kw=20).event("07-10 14:00", kw=60).baseline("pjm")

    assert used(baseline) == "07-14 07-11 07-10 07-09"
    assert baseline.kw == pytest.approx([90, 90])
    assert "event days" in baseline.warnings[0]
    assert "2025-07-10" in baseline.warnings[0]


def test_iso_ne_tops_up_with_the_latest_event_day():
    baseline = Building("06-30").event("07-15 14:00", kw=20).event("07-10 14:00", kw=60).baseline("iso-ne")

    assert baseline.kw == pytest.approx([92, 92])


# Midnight and the clocks.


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


# Adjusting.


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


def test_a_baseline_takes_under_20_ms():
    case = Building("01-01", minutes=5).case()

    def seconds(rule):
        start = process_time()
        rule(case)
        return process_time() - start

    assert max(min(seconds(rule) for _ in range(3)) for rule in METHODS.values()) < 0.02
