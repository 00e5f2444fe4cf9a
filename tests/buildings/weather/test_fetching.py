from datetime import timedelta

import numpy as np
import pytest

from buildings.jobs.kinds import Queue, job_kinds
from buildings.jobs.models import Job
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of, store_readings
from buildings.metering.temperatures import temperatures_c
from buildings.outbound.secrets import Secret
from buildings.weather import batches
from buildings.weather.fetching import fetch_next, request_fetch
from buildings.weather.jobs import CHECK, FETCH
from buildings.weather.limits import calls_since, count_calls, refresh_interval
from buildings.weather.models import Issue, Pause, WeatherSettings
from buildings.weather.subscriptions import enrol
from forecasting.series.grid import to_minute
from forecasting.series.intervals import IntervalSeries
from tests.climate import temperature_c
from tests.factories import DAY, HOUR, NOW, make_building, send
from tests.weather_server import KEY, error

MINUTE = timedelta(minutes=1)


def recorded(building, days=800, end=NOW + 30 * DAY):
    return temperatures_c(building, NOW - days * DAY, end)


def test_nothing_is_asked_until_it_is_turned_on(server, located, fetch_at):
    located()
    assert not WeatherSettings.current().enabled
    server.turn_on(enabled=False)

    fetch_at(NOW)

    assert server.asked == []


def test_history_is_filled_in_back_to_the_first_load(server, located, fetch_at):
    building = located(days=500)
    server.turn_on()

    fetch_at(NOW)

    temp_c = recorded(building)
    assert [asked.feed for asked in server.asked] == ["forecast", "archive", "archive"]
    assert temp_c.start <= NOW - 500 * DAY
    assert temp_c.end == NOW  # What lies ahead is a forecast, and no reading.
    assert (np.diff(temp_c.start_minutes) == 60).all()
    assert temp_c.values == pytest.approx(temperature_c(temp_c.start_minutes + 30), abs=0.2)
    assert str(meters_of(building)["temperature"]) == "Outdoor temperature (Open-Meteo)"


def test_a_historic_building_gets_its_own_years_and_no_forecast(server, located, fetch_at):
    building = located(days=30, until=NOW - 400 * DAY)
    server.turn_on()

    fetch_at(NOW)
    fetch_at(NOW + 30 * DAY)

    assert [asked.feed for asked in server.asked] == ["archive"]
    assert len(temperatures_c(building, NOW - 430 * DAY, NOW - 400 * DAY)) == 30 * 24


def test_a_building_without_coordinates_is_left_out(server, fetch_at):
    send(make_building(latitude=52), NOW - DAY, NOW)
    server.turn_on()

    fetch_at(NOW)

    assert server.asked == []


def test_buildings_are_batched_and_neighbours_share_a_call(server, located, fetch_at, monkeypatch):
    monkeypatch.setitem(batches.BATCH_SIZES, "forecast", 3)
    sites = [located(f"b{number}", at) for number, at in enumerate([50, 50.001, 51, 52, 53])]
    server.turn_on()

    fetch_at(NOW)

    assert [asked.query["latitude"] for asked in server.asked] == ["50.00,51.00", "52.00,53.00"]
    assert [recorded(site).values[-1] - recorded(sites[0]).values[-1] for site in sites] == pytest.approx(
        [0, 0, -1, -2, -3]
    )


def test_forecasts_are_refreshed_once_an_hour(server, located, fetch_at):
    building = located()
    server.turn_on()

    for minutes in range(0, 130, 10):
        fetch_at(NOW + minutes * MINUTE)

    assert [f"{issue.issued_at:%H:%M}" for issue in Issue.objects.order_by("pk")] == [
        "08:00",
        "08:40",
        "09:40",
    ]
    assert recorded(building).end == NOW + HOUR


def test_the_archive_replaces_recent_values_but_a_null_erases_nothing(server, located, fetch_at):
    building = located(days=10)
    server.turn_on()
    fetch_at(NOW)
    before = recorded(building, 5, NOW - DAY)
    server.archive_change_c = 2.0
    server.is_null = lambda minutes: minutes >= to_minute(NOW - 3 * DAY)

    fetch_at(NOW + 7 * DAY)

    change_c = recorded(building, 5, NOW - DAY).values - before.values
    assert change_c[:47] == pytest.approx(2, abs=0.11)
    assert not change_c[47:].any()


def test_the_buildings_own_temperatures_win_and_the_service_fills_their_gaps(server, located, fetch_at):
    building = located()
    own = IntervalSeries.of(to_minute(NOW - 4 * HOUR) + 60 * np.arange(4), 60, [40, np.nan, -999, 41])
    store_readings(building, {Meter.Kind.TEMPERATURE: own}, now=NOW)
    server.turn_on()

    fetch_at(NOW)

    temp_c = temperatures_c(building, NOW - 4 * HOUR, NOW)
    assert temp_c.values[[0, 3]].tolist() == [40, 41]
    assert temp_c.values[1:3] == pytest.approx(temperature_c(temp_c.start_minutes[1:3] + 30), abs=0.2)
    assert not meters_of(building)["temperature"].is_estimate


def test_an_overloaded_service_is_asked_less_and_less_often(server, located, fetch_at):
    building = located()
    server.turn_on()
    server.next_replies.extend([error(503, "Overloaded")] * 3)
    asked_at = []

    for step in range(9):
        count = len(server.asked)
        fetch_at(NOW + step * timedelta(seconds=65))
        asked_at += [step] * (len(server.asked) - count)

    assert asked_at == [0, 1, 3, 7]
    assert not Pause.objects.exists()
    assert not building.weather_subscriptions.get(feed="forecast").is_failing


def test_a_spent_quota_stops_both_feeds_for_its_period(server, located, fetch_at):
    located(days=20)
    server.turn_on()
    server.next_replies.append(error(429, "Hourly API request limit exceeded."))

    fetch_at(NOW)
    fetch_at(NOW + 59 * MINUTE)
    assert len(server.asked) == 1

    fetch_at(NOW + 61 * MINUTE)
    assert (server.count("forecast"), server.count("archive")) == (2, 1)


@pytest.mark.parametrize(
    ("spent", "ago", "free_after"), [(599, 0 * MINUTE, MINUTE), (4799, MINUTE, HOUR), (9599, HOUR, DAY)]
)
def test_it_stays_within_the_limits_by_itself(server, located, fetch_at, spent, ago, free_after):
    located("a", 50), located("b", 51)
    server.turn_on()
    count_calls(spent, NOW - ago)

    fetch_at(NOW)
    assert calls_since(NOW - DAY) == spent + 1
    assert Issue.objects.count() == 1

    fetch_at(NOW + free_after)
    assert Issue.objects.filter(building__site="b").exists()


def test_a_large_portfolio_is_refreshed_less_often():
    assert [refresh_interval(WeatherSettings(), count) / HOUR for count in (0, 320, 1000)] == [1, 1, 4]


def test_a_plan_without_history_still_gets_forecasts_and_three_months(server, located, fetch_at):
    building = located(days=200)
    server.has_archive = False
    server.turn_on()

    fetch_at(NOW)
    fetch_at(NOW + HOUR)

    assert (server.count("forecast"), server.count("archive")) == (2, 1)
    assert len(recorded(building)) > 90 * 24
    assert "403" in building.weather_subscriptions.get(feed="archive").error


def test_a_place_that_is_refused_does_not_stop_its_batch(server, located, fetch_at):
    good, bad = located("london", 52), located("svalbard", 80)
    server.uncovered_latitude = 80
    server.turn_on()

    fetch_at(NOW)
    fetch_at(NOW + HOUR)

    assert [asked.query["latitude"] for asked in server.asked] == ["52.00,80.00", "52.00", "80.00", "52.00"]
    assert good.weather_issues.count() == 2
    assert not good.weather_subscriptions.exclude(error="").exists()
    assert "No data is available" in bad.weather_subscriptions.get(feed="forecast").error


def test_a_reply_of_nulls_is_that_buildings_error(server, located, fetch_at):
    building = located(days=20)
    server.is_null = lambda minutes: minutes > 0
    server.turn_on()

    fetch_at(NOW)

    assert not recorded(building)
    assert [each.is_failing for each in building.weather_subscriptions.all()] == [True, True]


def test_a_wrong_key_is_tried_once_and_kept_out_of_errors_and_logs(server, located, fetch_at, caplog):
    caplog.set_level("DEBUG")
    building = located()
    server.key = "the right one"
    server.turn_on(api_key=Secret.of(KEY))

    fetch_at(NOW)
    fetch_at(NOW + HOUR)

    assert len(server.asked) == 1
    stored = [*Job.objects.values(), *Pause.objects.values(), *building.weather_subscriptions.values()]
    assert "Check the key" in str(stored)
    assert "s3cret" not in f"{stored} {caplog.text}"


def test_new_coordinates_replace_the_old_places_weather(server, located, fetch_at):
    building = located()
    server.turn_on()
    fetch_at(NOW)
    before = recorded(building)

    building.latitude = 42
    building.save()
    fetch_at(NOW)

    assert recorded(building).values == pytest.approx(before.values + 10, abs=0.11)
    assert building.weather_issues.count() == 1


@pytest.mark.parametrize("meanwhile", ["turned off", "deleted"])
def test_a_reply_that_is_no_longer_wanted_is_dropped(server, located, meanwhile):
    building = located()
    server.turn_on()
    enrol(NOW)
    save = fetch_next(NOW)

    building.delete() if meanwhile == "deleted" else server.turn_on(enabled=False)
    save()

    assert len(server.asked) == 1
    assert not Issue.objects.exists()


def test_alerts_never_wait_for_the_network_and_gates_for_one_request_at_most(server, located):
    located(days=20)
    server.turn_on()
    Job.objects.all().delete()

    job_kinds()[CHECK].handler(None, NOW)()
    request_fetch(NOW)
    assert server.asked == []
    assert job_kinds()[FETCH].queue != Queue.URGENT

    job_kinds()[FETCH].handler(Job.objects.get(), NOW)
    assert len(server.asked) == 1
