import json
import os
import subprocess
import sys

import numpy as np
import pytest

from buildings.baselines.computing import best_estimate, make_baseline
from buildings.baselines.loads import metered_kw
from buildings.baselines.models import StoredBaseline
from buildings.errors import InputError
from buildings.metering.models import Meter
from buildings.weather.forecasts import keep_issue
from forecasting.baselines.matching import RULES
from forecasting.baselines.methods import METHODS
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.buildings.baselines.making import (
    EVENT,
    QUICK_METHODS,
    START,
    add_temperature,
    baseline,
    metered_building,
    overwrite,
)
from tests.factories import DAY, HOUR, NOW, make_building, send

pytestmark = pytest.mark.django_db


def test_a_baseline_is_unsaved_and_carries_its_rule_and_working():
    made = baseline(metered_building(), "pjm")

    assert made.pk is None
    assert made.kw == pytest.approx([200, 200], rel=0.05)
    assert made.parameters == METHODS["pjm"].to_json()
    assert sum(day["weight"] > 0 for day in made.working["days"]) == 4
    assert made.working["adjustment"]["window"] == "10:00 to 13:00"
    assert json.loads(json.dumps(made.working, allow_nan=False)) == made.working


def test_until_the_window_is_metered_the_baseline_is_unadjusted_and_says_so():
    building = metered_building()

    early, during = (baseline(building, "pjm", now=now) for now in (START - DAY / 2, START + HOUR))

    assert early.working["adjustment"] is None
    assert "not adjusted" in early.warnings[0]
    assert early.kw == pytest.approx(during.working["details"]["unadjusted_kw"])
    assert during.kw.tolist() == baseline(building, "pjm").kw.tolist()


@pytest.mark.parametrize(("name", "falls_back"), [("pjm", False), ("bl01", True), ("before", False)])
def test_too_little_data_gives_a_reason_and_no_zero(name, falls_back):
    for building in (metered_building(days=3), make_building("unmetered")):
        made = baseline(building, name)

        assert np.isnan(made.kw).tolist() == [True, True]
        assert "needs" in made.reason
        assert made.working.get("metered_fallback", False) is falls_back


def test_a_period_that_ends_before_it_starts_is_refused():
    with pytest.raises(InputError, match="ends after it starts"):
        baseline(make_building(), "pjm", period=EVENT[::-1])


def test_a_portfolios_baseline_is_of_the_summed_load_and_skips_a_day_that_any_lacks():
    first, second = metered_building(minutes=15), make_building("shop")
    send(second, NOW - 30 * DAY, START - DAY, minutes=30)
    send(second, START - DAY + HOUR, NOW, minutes=30)

    made = make_baseline([first, second], EVENT, "caiso", METHODS["caiso"], now=NOW)

    assert (made.building, made.minutes) == (None, 30)
    assert made.kw == pytest.approx([400] * 4, rel=0.05)
    assert made.working["days"][0]["reason"] == "Missing readings"


def test_the_programmes_zone_sets_the_clock():
    made = baseline(metered_building(), "pjm", timezone="UTC")

    assert made.working["adjustment"]["window"] == "09:00 to 12:00"


def test_an_impossible_reading_is_neither_averaged_nor_metered():
    building = metered_building()
    for start in (START - DAY, START):
        overwrite(building, start, start + HOUR, 9e6)

    assert baseline(building, "10-of-10").kw == pytest.approx([200, 200], rel=0.05)
    assert np.isnan(metered_kw([building], Grid(START, 60, 2), NOW)).tolist() == [True, False]


def test_an_interval_is_metered_only_when_all_of_it_is():
    buildings = [metered_building(days=3, minutes=15), metered_building("shop", days=3, minutes=30)]

    kw = metered_kw(buildings, Grid(START, 60, 2), START + 1.75 * HOUR)

    assert kw == pytest.approx([400, np.nan], rel=0.05, nan_ok=True)


def test_the_best_estimate_turns_to_around_once_the_hours_after_recovery_are_metered():
    building = metered_building()

    methods = [best_estimate(building, EVENT, now=EVENT[1] + hours * HOUR).method for hours in (-9, 3, 4)]

    assert methods == ["before", "before", "around"]
    made = best_estimate(building, EVENT, now=NOW)
    assert made.low_kw < made.kw.mean() < made.high_kw


def test_load_inside_events_and_their_ramps_and_recoveries_changes_no_stored_baseline():
    building = metered_building()
    add_temperature(building)
    # The earlier event's recovery runs through the next day's adjustment window. This one's outlasts the usual.
    marks = [
        ("event", -118, -112),
        ("recovery", -112, -96),
        ("ramp", -2, 0),
        ("event", 0, 2),
        ("recovery", 2, 5),
    ]
    periods = [(kind, START + first * HOUR, START + last * HOUR) for kind, first, last in marks]
    for kind, start, end in periods:
        building.exclusions.create(kind=kind, start=start, end=end)

    def stored():
        StoredBaseline.objects.all().delete()
        for name in QUICK_METHODS:
            baseline(building, name).save()
        rows = StoredBaseline.objects.all()
        return {
            row.method: (row.kw.tolist(), row.low_kw, row.high_kw, row.working, row.warnings) for row in rows
        }

    before = stored()
    for number, (_, start, end) in enumerate(periods):
        overwrite(building, start, end, [0.0, 900.0][number % 2])

    assert np.isfinite([kw for kw, *_ in before.values()]).all()
    assert stored() == before


def test_a_ramp_leaves_an_adjustment_at_dispatch_and_the_nearest_hours_in_use():
    building = metered_building()
    building.exclusions.create(kind="ramp", start=START - 2 * HOUR, end=START)

    assert baseline(building, "iso-ne").working["adjustment"]["window"] == "11:35 to 11:50"
    assert baseline(building, "before").parameters["clear_before_hours"] == 2


def test_a_rise_in_the_adjustment_window_is_flagged_and_the_rule_still_applies():
    building = metered_building()
    honest = baseline(building, "pjm")
    overwrite(building, START - 4 * HOUR, START - HOUR, 240.0)

    raised = baseline(building, "pjm")

    assert (honest.working["suspicious"], honest.warnings) == (False, [])
    assert raised.working["suspicious"] is True
    assert "10:00 to 13:00, was unusually high: 240.0 kW" in raised.warnings[0]
    assert raised.kw.mean() == pytest.approx(240, abs=5)
    assert "suspicious" not in baseline(building, "10-of-10").working


def test_before_the_event_a_weather_forecast_stands_in_and_is_named():
    building, now = metered_building(), START - 8 * HOUR
    add_temperature(building)

    def matched():
        return make_baseline([building], EVENT, "programme", RULES["caiso-weather"], now=now)

    assert "afternoon has none" in matched().reason
    keep_issue(building, IntervalSeries.on_grid(Grid(now, 60, 24), np.full(24, 20.0)), now - HOUR)
    assert matched().kw == pytest.approx([200, 200], rel=0.05)
    assert "weather service's forecast" in matched().warnings[-1]


def test_trees_get_the_other_weather():
    building = metered_building()
    overwrite(building, NOW - 9 * DAY, NOW, 60.0, Meter.Kind.HUMIDITY)
    overwrite(building, NOW - 9 * DAY, NOW, -999.0, Meter.Kind.WIND)

    inputs = baseline(building, "tree").working["details"]["inputs"]

    assert ("humidity_pct" in inputs, "wind_ms" in inputs) == (True, False)


def test_day_matching_and_same_day_baselines_import_no_heavy_library(tmp_path):
    script = """
import sys, django
from datetime import UTC, datetime, timedelta
django.setup()
from buildings.baselines import computing
from forecasting.baselines.methods import METHODS
from forecasting.baselines.record import Record
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from buildings.portfolio.models import Building
start = datetime(2025, 6, 10, 13, tzinfo=UTC)
event, grid = (start, start + timedelta(hours=2)), Grid(start - timedelta(days=60), 60, 61 * 24)
load = IntervalSeries.on_grid(grid, 100.0 + grid.start_minutes % 11)
computing.record_of = lambda *_, **__: Record(load, Calendar("UTC", "GB"), (event,), weather={"temp_c": load})
computing._with_ramp_and_recovery = lambda _, period: period
computing._is_working_day = lambda *_: True
for name in ("pjm", "caiso", "before", "around"):
    assert not computing.make_baseline([Building(pk=1)], event, name, METHODS[name], now=grid.end).reason
print(sorted({"sklearn", "scipy", "statsmodels"} & set(sys.modules)))
"""
    environment = os.environ | {"FLEXDESK_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "portal.settings"}

    result = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)

    assert result.stdout.strip() == "[]", result.stderr
