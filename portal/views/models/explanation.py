"""What drives a meter's forecast, and what its days are usually like."""

import calendar
from datetime import timedelta
from operator import itemgetter
from typing import Any

import numpy as np

from buildings.forecasts.models import ForecastRun
from buildings.forecasts.serving import LIMITS
from buildings.forecasts.stored import drivers_over
from buildings.metering import blocks
from buildings.metering.calendars import calendar_of, excluded_periods
from buildings.metering.models import Meter
from forecasting.load.features import Driver
from forecasting.load.history import History, WeatherUse
from forecasting.load.models import NO_MODEL, PERSISTENCE
from forecasting.series.grid import Floats, Grid
from forecasting.trust.profiles import load_profiles
from forecasting.trust.truth import Truth
from portal.charts.drivers import drivers_chart
from portal.charts.profiles import month_chart, weekday_chart
from portal.ui.focus import Focus
from portal.ui.formatting import power
from portal.ui.intervals import interval_table
from portal.ui.tables import Column, Table

_PROFILE_PERIOD = timedelta(days=365)
_MEANINGS: dict[str, str] = {
    Driver.USUAL_DAY: "Recent days of the same kind",
    Driver.RECENT_LOAD: "How the latest hours ran",
    Driver.EARLIER_DAYS: "Last week, last year and the trend",
    Driver.WEATHER: "Warmer or colder than usual",
    Driver.CALENDAR: "Weekday, holiday or closure",
    Driver.OTHER_BUILDINGS: "What the portfolio teaches",
    LIMITS: "Such as never below zero",
}
_WEATHER = {
    WeatherUse.FORECAST.value: "It had a weather forecast.",
    WeatherUse.RECENT.value: "It had no weather forecast, only recent temperatures.",
    WeatherUse.NONE.value: "It had no weather at all, and rests on past load and the calendar.",
}


def weather_in_words(run: ForecastRun) -> str:
    if run.model in (PERSISTENCE, NO_MODEL):
        return "Persistence uses no weather."
    return _WEATHER[run.weather]


def drivers_context(meter: Meter, focus: Focus) -> dict[str, Any]:
    grid = Grid.of_days(focus.day, focus.next_day, focus.zone, 60)
    drivers_kw = drivers_over(meter, grid)
    means_kw = {name: float(np.nanmean(kw)) for name, kw in drivers_kw.items() if not np.isnan(kw).all()}
    columns = {("", f"{name.replace(' ', '_')}_kw"): kw for name, kw in drivers_kw.items()}
    return {
        "drivers": interval_table("drivers", "What drives the forecast", grid, focus.zone, columns),
        "drivers_figure": drivers_chart(drivers_kw, grid, focus),
        "driver_means": [
            (name.capitalize(), _MEANINGS.get(name, ""), power(kw, signed=name != Driver.USUAL_DAY))
            for name, kw in means_kw.items()
        ],
        "driven_kw": sum(means_kw.values()),
    }


def profiles_context(meter: Meter, focus: Focus) -> dict[str, Any]:
    building, start, end = meter.building, focus.until - _PROFILE_PERIOD, focus.until
    history = History(
        blocks.read(meter, start, end),
        calendar_of(building, start, end),
        exclusions=excluded_periods(building, start, end),
    )
    profiles = load_profiles(Truth(history).normal_readings(), history.calendar)
    return {
        "weekdays": _profile_table("weekday", list(calendar.day_name), profiles.by_weekday_kw),
        "months": _profile_table("month", list(calendar.month_name[1:]), profiles.by_month_kw),
        "weekday_figure": weekday_chart(profiles.by_weekday_kw, focus.zone),
        "month_figure": month_chart(profiles.by_month_kw, focus.zone),
    }


def _profile_table(group: str, names: list[str], kw: Floats) -> Table:
    rows = [(names[row], hour, float(value)) for (row, hour), value in np.ndenumerate(kw)]
    columns = [Column("", field, itemgetter(at)) for at, field in enumerate([group, "hour", "mean_kw"])]
    return Table(f"load-by-{group}", f"Load by {group}", columns, rows)
