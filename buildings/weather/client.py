"""One request to Open-Meteo. It touches no database."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from http import HTTPStatus
from typing import NamedTuple

from django.conf import settings as site_settings

from buildings.outbound.failures import AddressRefused, CallFailed, fit_to_show
from buildings.outbound.http import Reply, send
from buildings.outbound.secrets import UnreadableSecret
from buildings.weather.failures import Failure, WeatherError
from buildings.weather.models import WeatherSettings
from buildings.weather.replies import VARIABLE, read_reason, read_temperatures
from forecasting.series.grid import local_midnight
from forecasting.series.intervals import IntervalSeries

MAX_REPLY_BYTES = 20_000_000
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
    reply = _get(settings, query.feed, parameters)
    period = local_midnight(query.first_day, "UTC"), local_midnight(query.last_day + _DAY, "UTC")
    return read_temperatures(reply.body, len(query.places), period)


def _get(settings: WeatherSettings, feed: str, parameters: dict[str, str]) -> Reply:
    try:
        key = settings.api_key.reveal()
        reply = send(
            "GET",
            settings.url_of(feed),
            params=parameters,
            headers={"X-Api-Key": key} if key else {},  # In a header it stays out of logged addresses.
            limit_seconds=site_settings.WEATHER_TIMEOUT_SECONDS,
            limit_bytes=MAX_REPLY_BYTES,
        )
    except (AddressRefused, UnreadableSecret) as error:
        raise WeatherError(Failure.SETTINGS, str(error)) from None
    except CallFailed as error:
        raise WeatherError(Failure.PASSING, str(error)) from None
    if reply.status != HTTPStatus.OK:
        raise _refusal(reply, fit_to_show(read_reason(reply.body), key))
    return reply


def _refusal(reply: Reply, reason: str) -> WeatherError:
    status = reply.status
    said = (
        f"The service answered {status}: {reason.rstrip('.')}."
        if reason
        else f"The service answered {status}."
    )
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        periods = [period for word, period in _QUOTA_PERIODS.items() if word in reason.lower()]
        return WeatherError(Failure.LIMIT, said, max(timedelta(minutes=1), reply.retry_after, *periods))
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.REQUEST_TIMEOUT:
        return WeatherError(Failure.PASSING, said, reply.retry_after)
    if status == HTTPStatus.BAD_REQUEST and "key" not in reason.lower():
        return WeatherError(Failure.REQUEST, said)
    if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
        cure = "Redirects are not followed, so give the final address. With a key, its host starts with customer-."
    else:
        cures = {400: "Check the key.", 401: "It needs a key.", 403: "Check that the plan includes this."}
        cure = cures.get(status, "Check the address.")
    return WeatherError(Failure.SETTINGS, f"{said} {cure}")
