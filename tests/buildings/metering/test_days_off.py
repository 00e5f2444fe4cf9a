"""Holidays, closures and other exclusions, from the database to the forecast."""

from datetime import date, timedelta

import numpy as np
import pytest

from buildings.forecasts.history import load_histories
from buildings.metering.calendars import closed_days_of
from buildings.metering.models import Exclusion, Meter
from buildings.metering.readings import store_readings
from forecasting.load.forecaster import Forecaster
from forecasting.series.grid import Grid, local_midnight
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, HOUR, make_building

pytestmark = pytest.mark.django_db
ZONE = "Europe/London"
MONDAY = date(2025, 8, 11)
SCOTTISH_HOLIDAY, ENGLISH_HOLIDAY = date(2025, 8, 4), date(2025, 8, 25)


def at(day, hour=0):
    return local_midnight(day, ZONE) + hour * HOUR


def office(site, *, until=MONDAY, shut=(), weekend=(5, 6), spoilt=(), **fields):
    """100 kW, and 200 kW in working hours. Through the `spoilt` periods it reads a tenth of that."""
    building = make_building(site, **fields)
    grid = Grid.spanning(at(until - 70 * DAY), at(until), 60)
    local = grid.index.tz_convert(ZONE)
    works = (
        ~np.isin(local.day_of_week, weekend)
        & ~np.isin(local.date, shut)
        & (local.hour >= 8)
        & (local.hour < 18)
    )
    kw = (100 + 100 * works + np.random.default_rng(0).normal(0, 2, grid.count)) * (
        1 - 0.9 * grid.touched_by(spoilt)
    )
    store_readings(building, {Meter.Kind.TOTAL: IntervalSeries.on_grid(grid, kw)}, now=grid.end, notify=False)
    return building


def working_hours_kw(building, day, origin=MONDAY):
    """Return the mean forecast, and the mean p10."""
    (history,) = load_histories(building, at(origin), at(origin)).values()
    forecast = Forecaster(history).forecast(at(origin), at(day, 18), start=at(day, 8))
    assert forecast.fallback is None
    return forecast.kw.mean(), forecast.p10_kw.mean()


def test_a_regions_holiday_lowers_only_that_regions_forecast():
    origin = ENGLISH_HOLIDAY - 2 * DAY
    england = office("england", until=origin, country="GB", subdivision="ENG")
    scotland = office("scotland", until=origin, shut=[SCOTTISH_HOLIDAY], country="GB", subdivision="SCT")

    assert working_hours_kw(england, ENGLISH_HOLIDAY, origin)[0] < 115
    assert working_hours_kw(scotland, ENGLISH_HOLIDAY, origin)[0] == pytest.approx(200, abs=4)


def test_a_past_holiday_does_not_lower_the_next_monday():
    known = office("known", shut=[SCOTTISH_HOLIDAY], country="GB", subdivision="SCT")
    unknown = office("unknown", shut=[SCOTTISH_HOLIDAY])

    assert working_hours_kw(known, MONDAY)[0] == pytest.approx(200, abs=2)
    assert working_hours_kw(unknown, MONDAY)[0] < 195


@pytest.mark.parametrize("kind", [*Exclusion.Kind.values, "any other"])
def test_an_excluded_week_does_not_spoil_what_is_learnt(kind):
    week = at(MONDAY - 7 * DAY), at(MONDAY - 2 * DAY)
    excluded, undeclared = office("excluded", spoilt=[week]), office("undeclared", spoilt=[week])
    excluded.exclusions.create(kind=kind, start=week[0], end=week[1])

    assert working_hours_kw(excluded, MONDAY) == pytest.approx((200, 197), abs=3)
    assert working_hours_kw(undeclared, MONDAY)[0] < 185


def test_afternoons_excluded_as_events_are_do_not_spoil_it():
    afternoons = [(at(MONDAY - days * DAY, 13), at(MONDAY - days * DAY, 17)) for days in (3, 4, 5, 7, 10, 14)]
    excluded, undeclared = office("excluded", spoilt=afternoons), office("undeclared", spoilt=afternoons)
    for start, end in afternoons:
        excluded.exclusions.create(kind="outage", start=start, end=end)

    assert working_hours_kw(excluded, MONDAY) == pytest.approx((200, 197), abs=3)
    assert working_hours_kw(undeclared, MONDAY)[0] < 190


def test_a_declared_closure_lowers_the_forecast_of_its_day_alone():
    building, wednesday = office("office"), MONDAY + 2 * DAY
    assert working_hours_kw(building, wednesday)[0] == pytest.approx(200, abs=3)

    building.exclusions.create(kind="closure", start=at(wednesday), end=at(wednesday + DAY))

    assert working_hours_kw(building, wednesday)[0] < 115
    assert working_hours_kw(building, wednesday + DAY)[0] == pytest.approx(200, abs=3)


def test_a_weekend_of_friday_and_saturday_is_forecast_as_one():
    building = office("riyadh", weekend=(4, 5), country="SA")
    building.exclusions.create(kind="closure", start=at(MONDAY + DAY), end=at(MONDAY + 2 * DAY))

    week_kw = [working_hours_kw(building, MONDAY + number * DAY)[0] for number in (1, 3, 4, 5, 6)]

    # A closed day is like the local day of rest, though this office works on Sundays and public holidays.
    assert week_kw == pytest.approx([100, 200, 100, 100, 200], abs=12)


def test_a_day_is_closed_when_its_noon_is():
    closure = at(MONDAY, 13), at(MONDAY + 2 * DAY, 12) + timedelta(minutes=1)

    assert list(closed_days_of(closure, ZONE)) == [MONDAY + DAY, MONDAY + 2 * DAY]
