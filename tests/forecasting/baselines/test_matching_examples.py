import csv
from dataclasses import replace

import pytest

from forecasting.baselines.matching import RULES
from forecasting.baselines.matching.parts import DayOfAdjustment, LowUsage, Window
from tests.forecasting.baselines.building import HOT, WARM, Building, reason, used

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
