"""One request to Open-Meteo. It touches no database."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import quote, quote_plus

import requests
from django.conf import settings as site_settings
from urllib3.exceptions import HTTPError, ReadTimeoutError

from buildings.weather.failures import Failure, WeatherError
from buildings.weather.models import WeatherSettings
from buildings.weather.replies import VARIABLE, read_reason, read_temperatures
from forecasting.series.grid import local_midnight
from forecasting.series.intervals import IntervalSeries

MAX_REPLY_BYTES = 20_000_000
_MAX_REASON_LENGTH = 200
_DAY = timedelta(days=1)
_QUOTA_PERIODS = {
    "month": _DAY,
    "dai": _DAY,
    "day": _DAY,
    "hour": timedelta(hours=1),
}  # By a word of the reason.


class Place(NamedTuple):
    latitude: float
    longitude: float

    @classmethod
    def near(cls, latitude: float, longitude: float) -> "Place":
        """To about a kilometre, the finest that the models go, so that neighbours share a call."""
        return cls(round(latitude, 2), round(longitude, 2))


@dataclass(frozen=True)
class Query:
    feed: str
    places: Sequence[Place]
    first_day: date  # In UTC, and both included.
    last_day: date

    @property
    def calls(self) -> float:
        """Return what the service counts this as, by its formula for one variable and one model."""
        days = (self.last_day - self.first_day).days + 1
        return len(self.places) * max(1, days / 14 / 10)


def fetch(settings: WeatherSettings, query: Query) -> list[IntervalSeries]:
    """Return each place's hourly mean temperatures, or raise WeatherError."""
    parameters = {
        "latitude": ",".join(f"{place.latitude:.2f}" for place in query.places),
        "longitude": ",".join(f"{place.longitude:.2f}" for place in query.places),
        "hourly": VARIABLE,
        "start_date": query.first_day.isoformat(),
        "end_date": query.last_day.isoformat(),
        "timezone": "GMT",
    }
    if settings.weather_models:
        parameters["models"] = settings.weather_models
    response, body = _get(settings.url_of(query.feed), parameters, settings.api_key)
    if response.status_code != HTTPStatus.OK:
        raise _refusal(response, _fit_to_show(read_reason(body), settings.api_key))
    period = local_midnight(query.first_day, "UTC"), local_midnight(query.last_day + _DAY, "UTC")
    return read_temperatures(body, len(query.places), period)


def _get(url: str, parameters: dict[str, str], key: str) -> tuple[requests.Response, bytes]:
    limit_seconds = site_settings.WEATHER_TIMEOUT_SECONDS
    deadline = time.monotonic() + limit_seconds
    too_slow = WeatherError(Failure.PASSING, f"The service did not answer within {limit_seconds:g} seconds.")
    # In a header the key stays out of logged addresses. A redirect would carry it along, so none is followed.
    headers = {"X-Api-Key": key} if key else {}
    try:
        with requests.get(
            url, parameters, headers=headers, timeout=limit_seconds, allow_redirects=False, stream=True
        ) as response:
            body = bytearray()
            # The time-out is for each read, so a reply that trickles in needs the deadline too.
            while chunk := response.raw.read1(65_536, decode_content=True):
                body += chunk
                if time.monotonic() > deadline:
                    raise too_slow
                if len(body) > MAX_REPLY_BYTES:
                    raise WeatherError(Failure.PASSING, "The reply is far longer than was asked for.")
            return response, bytes(body)
    # The libraries' own words may quote a header, so they are not passed on.
    except (requests.Timeout, ReadTimeoutError):
        raise too_slow from None
    except requests.exceptions.SSLError:
        raise WeatherError(
            Failure.PASSING, "No secure connection could be made. Check the address."
        ) from None
    except (requests.RequestException, HTTPError, ValueError):
        raise WeatherError(
            Failure.PASSING, "The connection failed. Check the address and the network."
        ) from None


def _refusal(response: requests.Response, reason: str) -> WeatherError:
    status = response.status_code
    said = (
        f"The service answered {status}: {reason.rstrip('.')}."
        if reason
        else f"The service answered {status}."
    )
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        periods = [period for word, period in _QUOTA_PERIODS.items() if word in reason.lower()]
        return WeatherError(Failure.LIMIT, said, max(timedelta(minutes=1), _retry_after(response), *periods))
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.REQUEST_TIMEOUT:
        return WeatherError(Failure.PASSING, said, _retry_after(response))
    if status == HTTPStatus.BAD_REQUEST and "key" not in reason.lower():
        return WeatherError(Failure.REQUEST, said)
    if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
        cure = "Redirects are not followed, so give the final address. With a key, its host starts with customer-."
    else:
        cures = {400: "Check the key.", 401: "It needs a key.", 403: "Check that the plan includes this."}
        cure = cures.get(status, "Check the address.")
    return WeatherError(Failure.SETTINGS, f"{said} {cure}")


def _retry_after(response: requests.Response) -> timedelta:
    seconds = response.headers.get("Retry-After", "")
    return min(timedelta(seconds=int(seconds[:9])), _DAY) if seconds.isdecimal() else timedelta(0)


def _fit_to_show(reason: str, key: str) -> str:
    """A server may quote the key back, or send text that no database will hold."""
    reason = " ".join("".join(char for char in reason if char.isprintable() or char.isspace()).split())
    for spelling in (key, quote(key, safe=""), quote_plus(key)) if key else ():
        reason = reason.replace(spelling, "[key]")
    return reason[:_MAX_REASON_LENGTH]
