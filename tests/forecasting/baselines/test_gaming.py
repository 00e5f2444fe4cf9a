from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from buildings.metering.formats.folder import read_sites
from forecasting.baselines.case import Case
from forecasting.baselines.gaming import check_window
from forecasting.baselines.matching import RULES
from forecasting.baselines.record import Record
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from portal.baselining.events import read_events
from portal.baselining.portfolio import record_of

START = datetime(2025, 7, 15, 14, tzinfo=UTC)
EVENT = START, START + timedelta(hours=2)
ADJUSTMENT = RULES["pjm"].adjustment


def checked(*, today_c=22, rise_kw=0, days=80, knows_weather=True):
    """At a building that draws 10 kW more for each degree."""
    grid, random = (
        Grid(START.replace(hour=0) - timedelta(days=days), 60, (days + 1) * 24),
        np.random.default_rng(1),
    )
    temp_c = np.repeat(np.append(random.normal(22, 2, days), today_c), 24)
    kw = 10 * temp_c + random.normal(0, 2, grid.count)
    kw[-14:-11] += rise_kw
    weather = {"temp_c": IntervalSeries.on_grid(grid, temp_c)} if knows_weather else {}
    record = Record(IntervalSeries.on_grid(grid, kw), Calendar("UTC"), (EVENT,), weather=weather)
    return check_window(Case.of(record, EVENT), ADJUSTMENT)


def test_a_rise_is_suspicious_unless_the_heat_explains_it():
    assert not checked().is_suspicious
    assert checked(rise_kw=30).is_suspicious
    assert not checked(today_c=32).is_suspicious
    assert checked(today_c=32, knows_weather=False).is_suspicious


def test_a_fall_is_not_suspicious_and_a_short_history_is_not_judged():
    assert not checked(rise_kw=-100).is_suspicious
    assert checked(rise_kw=100, days=10) is None


@pytest.mark.parametrize("portfolio", ["us", "uk"])
def test_few_honest_days_and_most_large_rises_are_flagged_at_real_buildings(shared, portfolio):
    folder = shared / "data/portfolios" / portfolio
    sites = read_sites(folder)
    events = read_events(folder / "placebo_events.csv", sites)
    records = [record_of(site, events[site.site]) for site in sites]

    checks = [
        check_window(Case.of(record, event), ADJUSTMENT) for record in records for event in record.events
    ]

    # The limit rests on earlier days alone, so a rise can be planted afterwards.
    metered_kw, limit_kw = np.array([(check.metered_kw, check.limit_kw) for check in checks if check]).T
    flagged_pct = {
        rise: 100 * np.mean(metered_kw * (1 + rise / 100) > limit_kw) for rise in (0, 10, 20, 30, 50)
    }
    print(
        portfolio, len(limit_kw), "of", len(checks), {rise: f"{pct:.1f}" for rise, pct in flagged_pct.items()}
    )
    assert flagged_pct[0] < 2.5
    assert flagged_pct[30] > 50
    assert flagged_pct[50] > 75
