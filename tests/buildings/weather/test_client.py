import gzip
import json
import time
import traceback
from datetime import date, timedelta

import numpy as np
import pytest

from buildings.outbound.secrets import Secret
from buildings.weather import client
from buildings.weather.client import Place, Query, fetch
from buildings.weather.failures import Failure, WeatherError
from buildings.weather.models import WeatherSettings
from tests.climate import temperature_c
from tests.weather_server import KEY, Reply, error, running_server

DAY = date(2025, 6, 11)
HOURS = ["2025-06-11T00:00", "2025-06-11T01:00", "2025-06-11T02:00"]


def ask(server, latitudes=(52.0,), **fields):
    settings = WeatherSettings(**{"forecast_url": server.url} | fields)
    return fetch(settings, Query("forecast", [Place(each, 0.1) for each in latitudes], DAY, DAY))


def failure_of(server, reply=None, **fields):
    server.next_replies.extend([reply] if reply else [])
    with pytest.raises(WeatherError) as raised:
        ask(server, **fields)
    return raised.value


def body(times=HOURS, values=(10, 12, 20), unit="°C", offset=0):
    hourly = {"time": times, "temperature_2m": values}
    return json.dumps(
        {"utc_offset_seconds": offset, "hourly_units": {"temperature_2m": unit}, "hourly": hourly}
    ).encode()


def test_instants_become_the_means_of_utc_hours(server):
    server.next_replies.append(Reply(body=gzip.compress(body()), headers=[("Content-Encoding", "gzip")]))

    (temp_c,) = ask(server)

    assert temp_c.start.isoformat() == "2025-06-11T00:00:00+00:00"
    assert temp_c.values.tolist() == [11, 16]


def test_places_are_matched_by_position(server):
    north, south = ask(server, (60.0, 40.0), weather_models="icon_d2")

    assert north.values == pytest.approx(temperature_c(north.start_minutes + 30, 60), abs=0.2)
    assert south.values == pytest.approx(north.values + 20, abs=0.1)
    assert [asked.query["models"] for asked in server.asked] == ["icon_d2"]


@pytest.mark.parametrize("blank", [None, -999, float("nan")])
def test_a_blank_is_missing_and_never_zero(server, blank):
    server.next_replies.append(Reply(body=body(values=[blank, 12, 20])))

    assert ask(server)[0].values.tolist() == [16]


@pytest.mark.parametrize("ending", ["/", "/v1/forecast"])
def test_the_address_may_be_the_endpoint_itself(server, ending):
    assert len(ask(server, forecast_url=server.url + ending)[0]) == 23


@pytest.mark.parametrize(
    "malformed",
    [
        b"",
        b"<html>Sign in to the proxy</html>",
        b"\xff\xfe\xfa",
        b"null",
        b"[]",
        b'{"hourly": 3}',
        body()[:-9],
        b"[%s,%s]" % (body(), body()),
        body(values=[1, 2]),
        body(values=["1", "2", "3"]),
        body(values=[1, 2, 10**400]),
        body(times=["soon", "later", "never"]),
        body(times=HOURS[::-1]),
        body(times=[0, 3600, 7200]),
        body(unit="°F"),
        body(offset=3600),
    ],
    ids=lambda malformed: str(len(malformed)),
)
def test_a_malformed_reply_is_a_passing_failure(server, malformed):
    failure = failure_of(server, Reply(body=malformed))

    assert failure.failure is Failure.PASSING
    assert "cannot be read" in str(failure)


@pytest.mark.parametrize(
    ("reply", "failure", "minutes", "words"),
    [
        (error(400, "Latitude must be in range"), Failure.REQUEST, 0, "400: Latitude must"),
        (error(400, "The supplied API key is invalid."), Failure.SETTINGS, 0, "Check the key"),
        (error(401, "Required"), Failure.SETTINGS, 0, "needs a key"),
        (error(403, "Upgrade"), Failure.SETTINGS, 0, "plan"),
        (Reply(404, b"<h1>Not here</h1>"), Failure.SETTINGS, 0, "404. Check the address"),
        (error(429, "Minutely API request limit exceeded."), Failure.LIMIT, 1, "Minutely"),
        (error(429, "Hourly API request limit exceeded."), Failure.LIMIT, 60, "Hourly"),
        (error(429, "Daily API request limit exceeded."), Failure.LIMIT, 1440, "Daily"),
        (error(429, "Too many at once", headers=[("Retry-After", "300")]), Failure.LIMIT, 5, "at once"),
        (error(503, "Over\0loaded\ud800"), Failure.PASSING, 0, "503: Overloaded."),
        (Reply(502, b"<h1>Bad gateway</h1>"), Failure.PASSING, 0, "502."),
        (Reply(body=b"{", headers=[("Content-Length", "900")]), Failure.PASSING, 0, "connection failed"),
    ],
)
def test_errors_are_sorted_by_what_to_do(server, reply, failure, minutes, words):
    found = failure_of(server, reply)

    assert (found.failure, found.wait) == (failure, timedelta(minutes=minutes))
    assert words in str(found)


@pytest.mark.parametrize("slowness", [{"wait_seconds": 30}, {"seconds_per_byte": 0.1}])
def test_a_slow_reply_is_given_up(server, settings, slowness):
    settings.WEATHER_TIMEOUT_SECONDS, started = 0.3, time.monotonic()

    assert "within 0.3 seconds" in str(failure_of(server, Reply(body=body(), **slowness)))
    assert time.monotonic() - started < 5


def test_an_endless_reply_is_cut_off(server, monkeypatch):
    monkeypatch.setattr(client, "MAX_REPLY_BYTES", 100)

    assert "far longer" in str(failure_of(server))


def test_the_key_goes_in_a_header_and_not_in_the_address(server):
    server.key = KEY

    ask(server, api_key=Secret.of(KEY))

    assert server.asked[0].key == KEY
    assert "s3cret" not in server.asked[0].target


def test_a_key_that_the_server_quotes_back_is_hidden(server):
    server.key = "another"

    failure = failure_of(server, api_key=Secret.of(KEY))

    assert "The API key [secret] is invalid" in str(failure)
    assert "s3cret" not in "".join(traceback.format_exception(failure))


def test_a_redirect_does_not_take_the_key_to_another_host(server):
    with running_server() as other:
        failure = failure_of(
            server, Reply(302, headers=[("Location", f"{other.url}/v1/forecast")]), api_key=Secret.of(KEY)
        )

    assert other.asked == []
    assert "Redirects are not followed" in str(failure)


def test_a_long_request_counts_as_several_calls():
    places = [Place(0, 0), Place(1, 1)]

    assert Query("forecast", places, DAY, DAY).calls == 2
    assert np.isclose(Query("archive", places, DAY, DAY + timedelta(days=279)).calls, 4)
