import numpy as np
import pytest

from forecasting.baselines.matching import METHODS
from forecasting.baselines.result import NoBaseline
from tests.forecasting.baselines.building import Building, used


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
