import numpy as np
import pytest

from forecasting.baselines.matching import RULES
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.baselines.building import Building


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
