import subprocess
import sys
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from forecasting.flexible.estimating import estimate, fit_days
from forecasting.flexible.fitting import Doubt, Training, fit
from forecasting.flexible.model import ChangePointModel
from forecasting.load.history import History
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid, local_day, local_midnight
from forecasting.series.intervals import IntervalSeries
from tests.climate import office, weather
from tests.forecasting.synthetic import changed

DAY, ZONE = timedelta(days=1), "Europe/London"
START, END = datetime(2024, 6, 1, tzinfo=UTC), datetime(2025, 8, 1, tzinfo=UTC)
FIT_DAY = date(2025, 6, 16)
FITTED_AT = local_midnight(FIT_DAY, ZONE)


def history(load_kw=None, start=START, **plant):
    return History(load_kw or office(start, END, **plant)[0], Calendar(ZONE), weather(start, END))


def with_values(series, values):
    return IntervalSeries.of(series.start_minutes, series.minutes, values + np.zeros(len(series)))


def fitted(past, day=FIT_DAY):
    return fit(Training.before(day, past))


def walk_forward(past):
    zone, load_kw = past.calendar.timezone, past.load_kw
    fits = {
        day: fitted(past, day)
        for day in fit_days(local_day(load_kw.start, zone), local_day(load_kw.end, zone))
    }
    return estimate(
        load_kw, past, {day: None if isinstance(each, Doubt) else each for day, each in fits.items()}
    )


def after_fit(past, model):
    return estimate(past.load_kw.overlapping(FITTED_AT, END), past, {FIT_DAY: model})


def test_it_finds_the_change_points_and_slopes_of_busy_and_quiet_hours():
    busy, quiet = fitted(history(heating=4, cooling=6)).modes

    for mode, share in ((busy, 1), (quiet, 0.5)):
        heating, cooling = mode.responses
        assert (heating.change_point_c, cooling.change_point_c) == pytest.approx((10, 16), abs=0.7)
        assert (heating.kw_per_c, cooling.kw_per_c) == pytest.approx((4 * share, 6 * share), rel=0.1)
        assert 0 < cooling.kw_per_c_error < 0.1 * cooling.kw_per_c


def test_where_all_plant_follows_temperature_the_band_holds_the_truth():
    past = history(heating=4, noise_kw=6)
    true_kw = office(FITTED_AT, END, heating=4)[1].values

    found = after_fit(past, fitted(past))

    assert np.abs(found.kw - true_kw).mean() < 0.12 * true_kw.mean()
    assert ((found.low_kw <= true_kw) & (true_kw <= found.high_kw)).mean() > 0.8
    assert found.low_kw.mean() > 0.4 * true_kw.mean()


def test_a_noisier_building_gets_a_more_cautious_figure():
    calm, noisy = (after_fit(past, fitted(past)) for past in (history(noise_kw=1), history(noise_kw=10)))

    assert noisy.low_kw.mean() < 0.7 * calm.low_kw.mean()


def test_a_building_that_shuts_down_has_less_to_shed_and_extra_load_adds_nothing():
    past = history()
    model, load_kw = fitted(past), past.load_kw
    usual, halved, doubled, exporting = (
        after_fit(replace(past, load_kw=with_values(load_kw, factor * load_kw.values)), model).kw.mean()
        for factor in (1, 0.5, 2, -1)
    )

    assert (halved, doubled, exporting) == pytest.approx((usual / 2, usual, 0), rel=0.03)


def test_the_line_is_not_trusted_beyond_the_hottest_hour_seen():
    past = history()
    model = fitted(past)
    hot, hotter = (after_fit(replace(past, temp_c=with_values(past.temp_c, c)), model).kw for c in (45, 60))

    assert hot.tolist() == hotter.tolist()


def test_without_a_recent_temperature_there_is_no_estimate():
    past = history()
    past = replace(past, temp_c=changed(past.temp_c, FITTED_AT, END, -999))

    known = ~np.isnan(after_fit(past, fitted(past)).low_kw)

    assert known.tolist() == [hour <= 6 for hour in range(len(known))]


@pytest.mark.parametrize("value", [0.0, 80.0, -50.0])
def test_a_constant_load_cannot_be_told(value):
    assert fitted(history(with_values(weather(START, END), value))) is Doubt.NO_RESPONSE


@pytest.mark.parametrize("seed", range(5))
def test_load_that_wanders_by_itself_cannot_be_told(seed):
    load_kw = office(START, END, cooling=0)[0]
    wander_kw = np.random.default_rng(seed).normal(0, 0.7, len(load_kw)).cumsum()

    assert fitted(history(with_values(load_kw, load_kw.values + 200 + wander_kw))) is Doubt.NO_RESPONSE


def test_winter_lighting_does_not_pass_for_heating():
    load_kw = office(START, END, cooling=0)[0]
    lighting_kw = 30 * np.cos(2 * np.pi * load_kw.start_minutes / 1440 / 365.25)
    past = history(with_values(load_kw, load_kw.values + lighting_kw))

    assert np.corrcoef(lighting_kw, past.temp_c.values)[0, 1] < -0.7
    assert fitted(past) is Doubt.NO_RESPONSE


def test_it_says_what_is_lacking():
    past = history()

    assert fitted(history(start=FITTED_AT - 27 * DAY)) is Doubt.TOO_LITTLE_DATA
    assert fitted(replace(past, load_kw=IntervalSeries.empty())) is Doubt.TOO_LITTLE_DATA
    assert fitted(replace(past, temp_c=IntervalSeries.empty())) is Doubt.NO_TEMPERATURES
    assert fitted(replace(past, temp_c=with_values(past.temp_c, 28))) is Doubt.STEADY_WEATHER


def test_excluded_days_teach_it_nothing():
    period = FITTED_AT - 20 * DAY, FITTED_AT - 10 * DAY
    past = replace(history(), exclusions=(period,))
    spoilt = replace(past, load_kw=changed(past.load_kw, *period, lambda kw: kw / 3))

    assert fitted(spoilt) == fitted(past)
    assert fitted(replace(spoilt, exclusions=())) != fitted(past)


def test_a_public_holiday_that_is_worked_does_not_blur_the_quiet_hours():
    _, quiet = fitted(replace(history(), calendar=Calendar(ZONE, "GB", "ENG"))).modes

    assert quiet.scatter_kw == pytest.approx(2, abs=0.3)


def test_no_estimate_depends_on_anything_later():
    start, moment = FITTED_AT - 45 * DAY, FITTED_AT + 3.3125 * DAY  # Half past an hour.
    past = History(office(start, END, 15)[0], Calendar(ZONE), weather(start, END, 15))
    spoilt = replace(
        past,
        load_kw=changed(past.load_kw, moment, END, lambda kw: 3 * kw),
        temp_c=changed(past.temp_c, moment, END, 40),
    )
    count = len(past.load_kw.ended_by(moment))

    before, after = (walk_forward(each).low_kw for each in (past, spoilt))

    np.testing.assert_array_equal(before[:count], after[:count])
    assert np.nanmax(before[:count]) > 0
    assert not np.array_equal(before, after, equal_nan=True)


def test_a_model_survives_being_stored():
    model = fitted(history(heating=4))

    assert ChangePointModel.from_json(model.to_json()) == model


def test_statsmodels_is_imported_only_to_fit():
    code = "import sys, forecasting.flexible.fitting; sys.exit('statsmodels' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("hours", "documented"),
    [
        ("all", {"true_kw": 262, "kw": 124, "low_kw": 66, "mae_kw": 171, "in_band_pct": 32, "held_pct": 92}),
        (
            "working",
            {"true_kw": 468, "kw": 216, "low_kw": 141, "mae_kw": 253, "in_band_pct": 0, "held_pct": 100},
        ),
    ],
)
def test_the_documented_error_on_the_simulated_large_office(shared, hours, documented):
    """It sees under half of the plant, since the fans and much of the cooling run whatever the weather."""
    table = pd.read_csv(shared / "data/large_office/normal.csv.gz", index_col="timestamp", parse_dates=True)
    total_kw, temp_c, plant_kw = (
        IntervalSeries.from_pandas(table[name], 5) for name in ("kw", "temp_c", "flexible_kw")
    )
    found = walk_forward(History(total_kw, Calendar("Etc/GMT+6", "US", "IL"), temp_c))
    grid = Grid.spanning(total_kw.start, total_kw.end, 60)
    local = grid.index.tz_convert("Etc/GMT+6")
    rows = np.array(
        [
            with_values(total_kw, kw).mean_over(grid)
            for kw in (plant_kw.values, found.kw, found.low_kw, found.high_kw)
        ]
    )
    working = (local.day_of_week < 5) & (local.hour >= 8) & (local.hour < 18)
    true_kw, kw, low_kw, high_kw = rows[:, ~np.isnan(rows[1]) & (working | (hours == "all"))]

    measured = {
        "true_kw": true_kw.mean(),
        "kw": kw.mean(),
        "low_kw": low_kw.mean(),
        "mae_kw": np.abs(kw - true_kw).mean(),
        "in_band_pct": 100 * ((low_kw <= true_kw) & (true_kw <= high_kw)).mean(),
        "held_pct": 100 * (low_kw <= true_kw).mean(),
    }
    assert measured == pytest.approx(documented, abs=1)
