"""Admin: weather, and the service's temperatures on a building's Data tab."""

import pytest

from buildings.jobs.models import Job
from buildings.weather.models import Pause, WeatherSettings
from tests.factories import DAY, NOW, make_building, send
from tests.portal.pages.reading import csv_rows, traces_in
from tests.weather_server import KEY, error, run_weather_jobs, running_server

PAGE = "/admin/weather/"


@pytest.fixture
def server():
    with running_server() as running:
        yield running


@pytest.fixture
def save(admin_client, server):
    def post(**changes):
        fields = {"forecast_url": server.url, "archive_url": server.url, "daily_calls": 9600}
        return admin_client.post(PAGE, fields | changes, follow=True)

    return post


@pytest.fixture
def mill(db):
    building = make_building("mill", latitude=52, longitude=-1.5)
    send(building, NOW - 20 * DAY, NOW)
    return building


def states(client):
    return {row["site"]: row for row in csv_rows(client.get(PAGE, {"download": "weather"}))}


def test_it_starts_off_with_no_address_and_gives_the_terms(admin_client):
    text = admin_client.get(PAGE).text

    assert "Weather is off" in text
    assert "non-commercial" in text
    assert "CC BY 4.0" in text
    assert "Save an address first" in admin_client.post(f"{PAGE}test/", follow=True).text


def test_turning_it_on_brings_each_buildings_state(admin_client, server, save, mill):
    make_building("nowhere"), make_building("silent", latitude=1, longitude=1)

    assert "Weather is on" in save(enabled="on").text
    assert states(admin_client)["mill"]["state"] == "waiting"
    run_weather_jobs(NOW)

    found = states(admin_client)
    assert {site: row["state"] for site, row in found.items()} == {
        "mill": "active",
        "nowhere": "no coordinates",
        "silent": "no readings",
    }
    assert found["mill"]["succeeded_at"].startswith("2025-06-11T09:00")
    assert found["mill"]["archive_until"] == "2025-06-04"


def test_the_servers_words_stay_text_and_saving_ends_a_pause(admin_client, server, save, mill):
    server.next_replies.append(error(503, "<img src=x onerror=alert(1)>"))
    save(enabled="on")
    run_weather_jobs(NOW)

    text = admin_client.get(PAGE).text
    assert "Forecasts: paused until" in text
    assert "&lt;img src=x" in text
    assert "<img src=x" not in text
    assert states(admin_client)["mill"]["state"] == "failed"

    save(enabled="on")
    assert not Pause.objects.exists()


def test_the_key_is_never_shown_again(admin_client, server, save, mill):
    server.key = "another"
    responses = [save(new_key=KEY, daily_calls="many"), save(new_key=KEY, enabled="on")]
    run_weather_jobs(NOW)
    responses += [
        admin_client.post(f"{PAGE}test/", follow=True),
        admin_client.get(PAGE, {"download": "weather"}),
    ]
    responses += [
        admin_client.get("/status/", {"download": "jobs", "state": state}) for state in Job.State.values
    ]

    assert {asked.key for asked in server.asked} == {KEY}
    assert "The API key [secret] is invalid" in responses[2].text
    assert not [response for response in responses if "s3cret" in response.text]


def test_the_key_is_kept_until_it_is_removed(save):
    save(new_key=KEY)
    save(weather_models="icon_d2")
    assert WeatherSettings.current().api_key.reveal() == KEY

    save(remove_key="on")
    assert WeatherSettings.current().api_key.reveal() == ""


def test_the_saved_key_does_not_follow_a_new_address(server, save):
    save(new_key=KEY)

    with running_server() as other:
        assert "not sent to a new host" in save(archive_url=other.url).text
        assert WeatherSettings.current().archive_url == server.url
        save(archive_url=other.url, new_key="other")
        assert WeatherSettings.current().archive_url == other.url


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"forecast_url": "", "enabled": "on"}, "forecast_url"),
        ({"forecast_url": "weather.invalid"}, "forecast_url"),
        ({"forecast_url": "https://[oops"}, "forecast_url"),
        ({"archive_url": "https://weather.invalid/v1/archive?apikey=1"}, "archive_url"),
        ({"archive_url": "http://weather.invalid", "new_key": KEY}, "archive_url"),
        ({"new_key": "two words"}, "new_key"),
        ({"weather_models": "gfs,icon"}, "weather_models"),
        ({"daily_calls": 0}, "daily_calls"),
    ],
)
def test_bad_settings_are_refused(save, changes, field):
    assert list(save(**changes).context["form"].errors) == [field]
    assert not WeatherSettings.objects.exists()


def test_the_test_button_tries_each_address_while_it_is_still_off(admin_client, server, save, mill):
    server.has_archive = False
    save()

    text = admin_client.post(f"{PAGE}test/", follow=True).text

    assert "Forecasts: the service gave 47 hours for Mill" in text
    assert "History, asked for Mill: The service answered 403" in text
    assert not mill.weather_issues.exists()


def test_the_data_tab_shows_the_services_temperatures_with_its_credit(admin_client, clock, server, mill):
    server.turn_on()
    run_weather_jobs(NOW)
    clock.shift(60)

    response = admin_client.get("/buildings/mill/data/")

    assert set(traces_in(response, "weather")) == {"Past, modelled", "Forecast"}
    assert 'href="https://open-meteo.com/"' in response.text
    meters = csv_rows(admin_client.get("/buildings/mill/data/?download=meters"))
    assert [row["meter"] for row in meters] == ["Total load"]
    export = {"meter": mill.meters.get(is_estimate=True).pk, "export": "raw"}
    assert admin_client.get("/buildings/mill/data/", export).status_code == 404
