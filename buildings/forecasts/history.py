"""Gathering from the database what a forecaster may learn from."""

from dataclasses import replace
from datetime import datetime, timedelta

from buildings.metering import arrivals, blocks
from buildings.metering.calendars import calendar_of, excluded_periods
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.metering.readings import meters_of
from buildings.metering.temperatures import temperatures_c
from buildings.portfolio.models import Building
from buildings.weather.forecasts import forecast_at, past_forecasts
from forecasting.appliances.forecaster import HISTORY_DAYS as APPLIANCE_HISTORY_DAYS
from forecasting.load.forecaster import HISTORY_DAYS, MAX_HORIZON
from forecasting.load.history import History, WeatherForecast
from forecasting.series.intervals import IntervalSeries

_LOOK_AHEAD = MAX_HORIZON + timedelta(days=1)


def load_histories(building: Building, first_origin: datetime, last_origin: datetime) -> dict[Meter, History]:
    """Return the history of each load meter, enough for any origin between the two.

    The weather forecast is the last origin's. Origins from before it was issued do without.
    """
    start = first_origin - timedelta(days=HISTORY_DAYS + 2)
    meters = [meter for meter in meters_of(building).values() if meter.kind in LOAD_KINDS]
    setting = _setting(building, start, last_origin, forecast_at(building, start, last_origin))
    return {meter: replace(setting, load_kw=blocks.read(meter, start, last_origin)) for meter in meters}


def load_history(meter: Meter, start: datetime, end: datetime) -> History:
    """Return a history to train on, with what the weather was forecast to be on each of its days."""
    setting = _setting(meter.building, start, end, past_forecasts(meter.building, start, end))
    return replace(setting, load_kw=blocks.read(meter, start, end))


def load_appliance_history(meter: Meter, first_origin: datetime, last_origin: datetime) -> History:
    start, end = first_origin - timedelta(days=APPLIANCE_HISTORY_DAYS + 2), last_origin + _LOOK_AHEAD
    return History(
        load_kw=blocks.read(meter, start, last_origin),
        calendar=calendar_of(meter.building, start, end),
        exclusions=excluded_periods(meter.building, start, end),
    )


def known_at_gate(history: History, meter: Meter, gate_at: datetime) -> History:
    """Leave out what arrived after the gate. If nothing did, this is the same history."""
    late = set(
        arrivals.after_gate(gate_at)
        .filter(meter__building=meter.building_id)
        .values_list("meter", "meter__kind")
    )
    if (meter.pk, meter.kind) in late:
        history = replace(history, load_kw=arrivals.known_at(gate_at, meter, history.load_kw))
    if history.temp_c and any(kind == Meter.Kind.TEMPERATURE for _, kind in late):
        temp_c = temperatures_c(meter.building, history.temp_c.start, history.temp_c.end, gate_at)
        history = replace(history, temp_c=temp_c)
    return history


def _setting(building: Building, start: datetime, end: datetime, weather: WeatherForecast | None) -> History:
    """Return what all of a building's meters share."""
    return History(
        load_kw=IntervalSeries.empty(),
        calendar=calendar_of(building, start, end + _LOOK_AHEAD),
        temp_c=temperatures_c(building, start, end),
        exclusions=excluded_periods(building, start, end + _LOOK_AHEAD),
        weather_forecast=weather,
    )
