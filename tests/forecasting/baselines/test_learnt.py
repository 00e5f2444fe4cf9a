import json
from dataclasses import asdict, replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from forecasting.baselines.case import Case
from forecasting.baselines.learnt import METHODS, lags
from forecasting.baselines.learnt.history import History
from forecasting.baselines.record import Record
from forecasting.baselines.result import NoBaseline
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid, from_minute, to_minute
from forecasting.series.intervals import IntervalSeries

ZONE = "Europe/London"
SMALLER = {
    "svr": {"validation_days": 2},
    "forest": {"trees": 10},
    "boosted": {"trees": 25, "learning_rate": 0.3},
    "lagged-forest": {"trees": 12, "ranking_trees": 6},
}
QUICK = {name: replace(method, **SMALLER.get(name, {})) for name, method in METHODS.items()}
CHEN = ["temperature-regression", "svr"]
TREES = [name for name in METHODS if name not in CHEN]
every_method = pytest.mark.parametrize("name", METHODS)


def period(start, hours):
    minute = to_minute(datetime.fromisoformat(start).replace(tzinfo=ZoneInfo(ZONE)))
    return from_minute(minute), from_minute(minute + round(60 * hours))


EVENT = period("2024-07-17T14:00", 3)  # A Wednesday.
EARLIER = period("2024-07-15T14:00", 3)


class Building:
    """An office whose load is known exactly. Tests may alter its arrays."""

    def __init__(self, event=EVENT, days=35, minutes=60):
        self.event, last = event, event[0].date()
        self.grid = Grid.of_days(last - timedelta(days), last + timedelta(3), ZONE, minutes)
        self.local = self.grid.index.tz_convert(ZONE)
        self.hour = (self.local.hour + self.local.minute / 60).to_numpy()
        self.rng = np.random.default_rng(1)
        self.temp_c = 20 + self.wander(2.5, hours=24) - 6 * np.cos((self.hour - 3) * np.pi / 12)
        self.occupied = (self.local.day_of_week < 5) & (self.hour >= 8) & (self.hour < 19)
        self.kw = 50 + 3 * self.temp_c + 60 * self.occupied
        self.weather = {"temp_c": self.temp_c}

    def wander(self, size, hours):
        knots = self.grid.start_minutes[:: hours * 60 // self.grid.minutes]
        return np.interp(self.grid.start_minutes, knots, self.rng.uniform(-size, size, len(knots)))

    def during(self, *periods):
        return self.grid.touched_by(periods)

    def case(self, others=(), exclusions=(), calendar=None):
        def series(values):
            return IntervalSeries.on_grid(self.grid, values.copy())

        weather = {name: series(values) for name, values in self.weather.items()}
        events = (*others, self.event)
        return Case.of(
            Record(series(self.kw), calendar or Calendar(ZONE), events, exclusions, weather), self.event
        )

    def error(self, baseline):
        return np.abs(baseline.kw / self.kw[self.during(self.event)] - 1).max()


@pytest.mark.parametrize("name", ["svr", *TREES])
def test_finds_the_schedule(name):
    building = Building(period("2024-07-17T16:00", 6))
    assert building.error(QUICK[name](building.case())) < 0.12  # The step at 19:00 is a third.


@every_method
def test_follows_the_temperature(name):
    def baseline_kw(event_c):
        building = Building(period("2024-07-17T10:00", 2), days=60)
        building.temp_c += building.wander(4, hours=6)
        building.temp_c[building.during(building.event)] = event_c
        building.kw = 20 + 5 * building.temp_c
        return QUICK[name](building.case()).kw.mean()

    least_kw = 8 if name == "lagged-forest" else 24  # Of 30. Lags hold it back from so sudden a change.
    assert least_kw < baseline_kw(25) - baseline_kw(19) < 36


def test_regression_recovers_its_quadratic():
    building = Building()
    building.temp_c[:] = 20 - 6 * np.cos(building.hour * np.pi / 12)
    building.kw = 80 - 4 * building.temp_c + 0.3 * building.temp_c**2
    baseline = METHODS["temperature-regression"](building.case())
    assert baseline.details["coefficients"] == pytest.approx([80, -4, 0.3])
    assert building.error(baseline) < 1e-9


@pytest.mark.parametrize("hours", [0, 2, 5])
def test_svr_finds_how_long_the_building_takes_to_feel_the_weather(hours):
    building = Building()
    building.temp_c += building.wander(6, hours=1)
    felt_c = np.mean([np.roll(building.temp_c, lag) for lag in range(1, hours + 1) or [0]], axis=0)
    building.kw = 20 + 5 * felt_c
    assert METHODS["svr"](building.case()).details["lag_hours"] == hours


@pytest.mark.parametrize("name", TREES)
def test_trees_use_other_weather_despite_gaps(name):
    building = Building()
    sun_wm2 = 400 + building.wander(400, hours=1)
    sun_wm2[building.during(EVENT)] = [150, 650, 150]
    building.kw = 200 - 0.1 * sun_wm2
    sun_wm2[100:160] = np.nan
    building.weather = {"solar_wm2": sun_wm2}
    baseline = QUICK[name](building.case())
    assert baseline.kw[0] - baseline.kw[1] > 25
    assert "temp_c" in baseline.warnings[0]


@every_method
def test_load_in_events_in_exclusions_and_after_the_start_changes_nothing(name):
    building = Building(period("2024-07-17T14:05", 2), days=16, minutes=5)
    others, outage = (EARLIER, period("2024-07-17T09:00", 1)), period("2024-07-16T13:00", 2)
    before = QUICK[name](building.case(others, (outage,)))
    building.kw[building.during(*others, outage, period("2024-07-17T14:05", 99))] = 9999
    after = QUICK[name](building.case(others, (outage,)))
    np.testing.assert_array_equal(before.kw, after.kw)
    assert (before.days, before.details) == (after.days, after.details)


@every_method
@pytest.mark.parametrize(
    ("start", "minutes"), [("2024-03-30T22:00", 60), ("2024-10-26T23:30", 30), ("2024-07-17T22:07", 1)]
)
def test_works_across_midnight_and_clock_changes(name, start, minutes):
    building = Building(period(start, 5), days=9 if minutes == 1 else 24, minutes=minutes)
    building.kw = 100 + 2 * building.temp_c
    baseline = QUICK[name](building.case())
    assert len(baseline.kw) == 5 * 60 // minutes
    assert building.error(baseline) < 0.05


@every_method
def test_shows_its_working(name):
    building = Building(days=21)
    building.kw[building.during(period("2024-07-11T00:00", 24))] = np.nan
    baseline = QUICK[name](building.case((EARLIER,), (period("2024-07-12T00:00", 24),)))
    days = {use.day.day: use for use in baseline.days if use.day.month == 7}
    assert [days[day].reason for day in (16, 15, 12, 11)] == ["", "Event day", "Excluded", "No readings"]
    assert days[16].event_hours_kw == pytest.approx(
        building.kw[building.during(period("2024-07-16T14:00", 3))].mean()
    )
    assert (days[13].weight == 0) == (name in CHEN)  # A Saturday.
    assert sum(use.weight for use in baseline.days) == pytest.approx(1)
    assert list(days) == sorted(days, reverse=True)
    assert json.loads(json.dumps(baseline.details, allow_nan=False)) == baseline.details


@every_method
@pytest.mark.parametrize("days", [0, 3])
def test_too_little_history_gives_a_reason(name, days):
    with pytest.raises(NoBaseline, match="It needs"):
        METHODS[name](Building(days=days).case())


@every_method
def test_hours_never_read_give_no_baseline(name):
    building = Building()
    building.kw[building.hour == 15] = np.nan
    with pytest.raises(NoBaseline):
        METHODS[name](building.case())


@every_method
def test_an_exporting_building_with_flat_load_keeps_it(name):
    building = Building(days=14)
    building.kw[:] = -7
    assert QUICK[name](building.case()).kw == pytest.approx([-7] * 3)


@pytest.mark.parametrize("name", CHEN)
def test_chen_needs_the_temperature_in_the_event(name):
    building = Building()
    building.temp_c[building.during(period("2024-07-17T14:00", 2))] = np.nan
    assert QUICK[name](building.case()).kw.min() > 0  # A short gap is bridged.
    building.temp_c[building.during(period("2024-07-17T09:00", 9))] = np.nan
    with pytest.raises(NoBaseline, match="temperature"):
        QUICK[name](building.case())
    building.weather = {}
    with pytest.raises(NoBaseline, match="temperature"):
        QUICK[name](building.case())


def test_old_readings_bring_a_warning():
    building = Building()
    building.kw[building.during(period("2024-06-28T00:00", 999))] = np.nan
    assert "20 days older" in METHODS["tree"](building.case()).warnings[0]


def test_pruning_removes_leaves_that_fit_noise():
    building = Building()
    building.kw = 100 + 60 * building.occupied + building.rng.normal(0, 5, building.grid.count)
    full, pruned = (METHODS[name](building.case()).details["leaves"] for name in ("tree", "pruned-tree"))
    assert 3 <= pruned < full / 10


def lag_times(case, day, hour):
    history = History.of(case)
    cells = lags.lag_cells(history)[(day - case.layout.first_day).days * 24 + hour]
    return [(case.date_of(cell // 24).day, cell % 24) for cell in cells]


def test_a_mondays_lags_are_the_last_hours_and_seven_working_days():
    times = lag_times(Building().case(), date(2024, 7, 15), 9)
    assert times[:12] == [(15, hour) for hour in range(8, -1, -1)] + [(14, 23), (14, 22), (14, 21)]
    assert times[12:] == [(day, 9) for day in (12, 11, 10, 9, 8, 5, 4)]


def test_day_lags_pass_over_event_days_and_closed_days():
    case = Building().case((EARLIER,), calendar=Calendar(ZONE, closed_days=frozenset({date(2024, 7, 11)})))
    assert lag_times(case, date(2024, 7, 17), 9)[12:15] == [(16, 9), (12, 9), (10, 9)]
    assert lag_times(case, date(2024, 7, 13), 9)[12:14] == [(6, 9), (29, 9)]


def test_lagged_forest_keeps_the_lag_that_matters_and_feeds_itself():
    building = Building(period("2024-07-17T10:00", 6), days=50)
    noise = building.rng.normal(0, 3, building.grid.count)
    for position in range(building.grid.count):
        noise[position] += 0.95 * noise[position - 3] * (position >= 3)
    building.kw = 100 + noise
    building.kw[building.during(period("2024-07-17T07:00", 3))] = [112, 88, 100]
    building.weather = {}
    baseline = replace(METHODS["lagged-forest"], lags_kept=1)(building.case())
    assert baseline.details["inputs"] == ["load_3_hours_before", "hour", "weekday"]
    assert baseline.kw[3] - baseline.kw[4] > 10  # Their lags are inside the event.


def test_lagged_forest_can_ignore_pre_cooling():
    building, method = Building(), replace(QUICK["lagged-forest"], clear_before_hours=1)
    before = method(building.case())
    building.kw[building.during(period("2024-07-17T13:00", 1))] *= 2
    np.testing.assert_array_equal(method(building.case()).kw, before.kw)


def test_a_long_history_is_sampled_repeatably():
    case, method = Building(days=120).case(), replace(METHODS["tree"], max_rows=2000)
    first = method(case)
    assert first.details["rows"] == 2000
    assert first.days[1].weight > first.days[-1].weight > 0
    assert first.days == method(case).days


@every_method
def test_parameters_survive_json(name):
    method = METHODS[name]
    assert type(method)(**json.loads(json.dumps(asdict(method)))) == method


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [
        ("svr", "max_lag_hours", 7),
        ("svr", "min_days", 11),
        ("svr", "epsilon", float("nan")),
        ("forest", "trees", 2.5),
        ("forest", "trees", True),
        ("pruned-tree", "folds", "5"),
    ],
)
def test_a_bad_parameter_is_named(name, parameter, value):
    with pytest.raises(ValueError, match=parameter):
        replace(METHODS[name], **{parameter: value})
