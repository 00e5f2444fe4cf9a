"""Reading what the service answers."""

import json
from typing import Any

import numpy as np

from buildings.metering.temperatures import COLDEST_C, HOTTEST_C
from buildings.weather.failures import Failure, WeatherError
from forecasting.series.grid import Period, to_minute
from forecasting.series.intervals import IntervalSeries

VARIABLE = "temperature_2m"


def read_temperatures(body: bytes, place_count: int, period: Period) -> list[IntervalSeries]:
    """Return each place's hourly means within the period, in the order asked."""
    try:
        reply = json.loads(body)
    except (ValueError, RecursionError):
        raise _unreadable("it is not JSON") from None
    places = reply if isinstance(reply, list) else [reply]
    if len(places) != place_count:
        raise _unreadable(f"it has {len(places)} places where {place_count} were asked for")
    return [_hourly_means_c(place, period) for place in places]


def read_reason(body: bytes) -> str:
    """Return the reason that an error gives. A proxy's page of HTML has none."""
    try:
        reason = json.loads(body)["reason"]
    except (ValueError, KeyError, TypeError, RecursionError):
        return ""
    return reason if isinstance(reason, str) else ""


def _hourly_means_c(place: Any, period: Period) -> IntervalSeries:
    try:
        times, values = place["hourly"]["time"], place["hourly"][VARIABLE]
        unit, offset_seconds = place["hourly_units"][VARIABLE], place["utc_offset_seconds"]
        if not all(isinstance(time, str) for time in times):
            raise TypeError
        if not all(value is None or type(value) in (int, float) for value in values):
            raise TypeError
        minutes = np.array(times, "datetime64[m]").astype(np.int64)
        temp_c = np.array(values, float)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise _unreadable("it has no lists of hours and temperatures") from None
    if unit != "°C" or offset_seconds != 0:
        raise _unreadable("it is not in °C and GMT")
    if (
        minutes.ndim != 1
        or minutes.shape != temp_c.shape
        or (np.diff(minutes) != 60).any()
        or (minutes % 60).any()
    ):
        raise _unreadable("it does not have one temperature for each hour")
    temp_c[(temp_c <= COLDEST_C) | (temp_c >= HOTTEST_C)] = np.nan
    # The service gives the temperature at each instant, and an interval holds a mean.
    means = IntervalSeries.of(minutes[:-1], 60, ((temp_c[:-1] + temp_c[1:]) / 2).round(2))
    start, end = period
    return means.select((means.start_minutes >= to_minute(start)) & (means.end_minutes <= to_minute(end)))


def _unreadable(why: str) -> WeatherError:
    return WeatherError(Failure.PASSING, f"The reply cannot be read: {why}.")
