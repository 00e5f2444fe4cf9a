"""From the service's replies to what a load forecast is given."""

from datetime import timedelta

import numpy as np
import pytest

from buildings.forecasts.history import load_histories, load_history
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of, store_readings
from buildings.schedules.planning import plan_and_save
from buildings.weather.forecasts import forecast_at
from forecasting.load.forecaster import Forecaster
from forecasting.series.grid import local_midnight
from tests.climate import office, temperature_c, weather
from tests.factories import DAY, HOUR, NOW, make_building
from tests.weather_server import error

MINUTE = timedelta(minutes=1)
MIDNIGHT = local_midnight(NOW.date(), "Europe/London")


def error_c(forecast, day):
    """Return how wrong the forecast is about the afternoon of a day, counted from today."""
    temp_c = forecast.temp_c.overlapping(MIDNIGHT + day * DAY + 13 * HOUR, MIDNIGHT + (day + 1) * DAY)
    return round(float(np.mean(temp_c.values - temperature_c(temp_c.start_minutes + 30))))


def history_at(building, origin, first_origin=None):
    return load_histories(building, first_origin or origin, origin)[meters_of(building)["total"]]


@pytest.fixture
def issued(server, located, fetch_at):
    """A building with two forecasts a day for four days. Each is wrong by its number, from 1 to 8."""
    building = located()
    server.turn_on()
    for number, hours in enumerate([-72, -70, -48, -46, -24, -22, 0, 2], 1):
        server.forecast_error_c = number
        fetch_at(NOW + hours * HOUR - 15 * MINUTE)
    return building


def test_past_days_keep_what_was_forecast_the_day_before(issued):
    forecast = history_at(issued, NOW + 2 * HOUR).weather_forecast

    assert [error_c(forecast, day) for day in (-2, -1, 0, 1, 7)] == [1, 3, 8, 8, 8]


@pytest.mark.parametrize(("minutes", "number"), [(-1, 6), (0, 7), (119, 7), (120, 8)])
def test_an_origin_gets_the_latest_issue_by_its_whole_hour(issued, minutes, number):
    forecast = history_at(issued, NOW + minutes * MINUTE).weather_forecast

    assert error_c(forecast, 1) == number
    assert forecast.issued_at <= NOW + minutes * MINUTE


def test_an_earlier_origin_of_the_same_plan_is_not_served_by_a_later_issue(issued):
    history = history_at(issued, NOW, first_origin=NOW - DAY)

    assert history.weather_forecast.serves(NOW)
    assert not history.weather_forecast.serves(NOW - HOUR)
    assert history.temp_c.end <= NOW


def test_a_forecast_that_is_too_old_is_dropped(issued):
    assert forecast_at(issued, NOW, NOW + 25 * HOUR)
    assert forecast_at(issued, NOW, NOW + 26 * HOUR) is None


def test_turning_it_off_withdraws_the_forecast(issued, server):
    server.turn_on(enabled=False)

    assert history_at(issued, NOW).weather_forecast is None


def test_the_portfolios_model_trains_on_past_forecasts_alone(issued):
    forecast = load_history(meters_of(issued)["total"], NOW - 9 * DAY, MIDNIGHT + DAY).weather_forecast

    assert [error_c(forecast, day) for day in (-2, -1, 0)] == [1, 3, 5]
    assert forecast.temp_c.end == MIDNIGHT + DAY


def test_a_zone_between_the_hours_has_past_forecasts_without_gaps(server, located, fetch_at):
    building = located()
    building.timezone = "Asia/Kolkata"
    building.save()
    server.turn_on()
    for day in range(4):
        fetch_at(NOW + day * DAY)

    temp_c = forecast_at(building, NOW, NOW + 3 * DAY + HOUR).temp_c

    assert temp_c.start < NOW + DAY
    assert (np.diff(temp_c.start_minutes) == 60).all()


def test_the_forecast_of_load_gets_better_with_weather(server, fetch_at):
    building = make_building(latitude=52, longitude=-1.5)
    load_kw, _ = office(NOW - 120 * DAY, NOW + 12 * DAY, heating=8, cooling=8)
    channels = {Meter.Kind.TOTAL: load_kw, Meter.Kind.TEMPERATURE: weather(load_kw.start, load_kw.end)}
    store_readings(building, channels, now=load_kw.end, notify=False)
    origins = [NOW + day * DAY + HOUR for day in range(8)]

    def day_ahead(origin):
        forecast = Forecaster(history_at(building, origin)).forecast(
            origin, origin + 38 * HOUR, start=origin + 14 * HOUR
        )
        return np.abs(forecast.kw - load_kw.mean_over(forecast.grid)).mean(), forecast.weather

    without_kw, without_use = zip(*map(day_ahead, origins), strict=True)
    server.turn_on()
    results = []
    for origin in origins:
        server.forecast_error_c = 0.7 * (-1) ** origin.day
        fetch_at(origin - 15 * MINUTE)
        results.append(day_ahead(origin))
    with_kw, with_use = zip(*results, strict=True)

    assert (set(without_use), set(with_use)) == ({"recent"}, {"forecast"})
    assert np.mean(with_kw) < 0.75 * np.mean(without_kw)


def test_schedules_go_on_when_the_service_fails_and_runs_say_what_they_had(server, located, fetch_at):
    building = located(days=30)

    def plan(now):
        fetch_at(now - 15 * MINUTE)
        plan_and_save(building, now, replay_days=0)
        run = meters_of(building)["total"].forecasts.get(origin=now, at_gate=False)
        assert not np.isnan(run.kw).any()
        return run.weather

    server.now = NOW - HOUR
    assert plan(NOW) == "none"
    server.turn_on()
    assert plan(NOW + HOUR) == "forecast"
    server.next_replies.extend([error(503, "Overloaded")] * 9)
    assert plan(NOW + 27 * HOUR) == "recent"
