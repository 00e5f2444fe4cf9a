"""A table's days by the hour, with the paper's predictors (its table 1)."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from forecasting.load.table import DayTable
from forecasting.load.tuned_trees.recipe import Horizon
from forecasting.series.averages import latest_known, row_means
from forecasting.series.grid import Floats, Ints

HOURS = 24
WEEK_DAYS = 7
BASE_C = 15.5
MIN_TEMPERATURE_HOURS = 6  # Fewer do not describe a day.
WEATHER = ("temp_min", "temp_mean", "temp_max", "heating_degree_days", "cooling_degree_days")


@dataclass(frozen=True, eq=False)
class Days:
    first_day: date
    kw: Floats  # Days by hours.
    weekdays: Ints  # A holiday is a Sunday. These and the months run on beyond the last row.
    months: Ints
    # By the columns of WEATHER: what is known at each day's start of the last complete day, or seven days.
    weather_before: dict[Horizon, Floats]

    @classmethod
    def of(cls, table: DayTable) -> Self:
        kw, temp_c = (
            row_means(values.reshape(len(values), HOURS, -1)) for values in (table.kw, table.temp_c)
        )
        weekdays = table.labels.like_weekdays
        dates = np.datetime64(table.layout.first_day) + np.arange(len(weekdays))
        daily = latest_known(_daily_weather(temp_c))
        return cls(
            table.layout.first_day,
            kw,
            weekdays,
            dates.astype("datetime64[M]").astype(np.int64) % 12,
            {Horizon.DAY: daily, Horizon.WEEK: _weekly_weather(daily)},
        )

    def with_load(self, stop: int) -> Ints:
        """Return the rows before `stop` that hold any load."""
        return np.flatnonzero(~np.isnan(self.kw[: max(stop, 0)]).all(axis=1))

    def weather(self, horizon: Horizon, origins: Ints) -> Floats:
        """Return what origins on these days know of the weather, by the columns of WEATHER."""
        # Nothing is known on the first day, so it also stands for those before it.
        return self.weather_before[horizon][np.maximum(origins, 0)]

    def calendar(self, rows: Ints) -> Floats:
        """Return dummies for the weekday and the month."""
        return np.hstack([np.eye(WEEK_DAYS)[self.weekdays[rows]], np.eye(12)[self.months[rows]]])


def _daily_weather(temp_c: Floats) -> Floats:
    """Equations 1 and 2, over the hours that have a temperature."""
    weather = np.column_stack(
        [
            np.fmin.reduce(temp_c, axis=1),
            row_means(temp_c),
            np.fmax.reduce(temp_c, axis=1),
            row_means(np.maximum(BASE_C - temp_c, 0)),
            row_means(np.maximum(temp_c - BASE_C, 0)),
        ]
    )
    weather[(~np.isnan(temp_c)).sum(axis=1) < MIN_TEMPERATURE_HOURS] = np.nan
    return weather


def _weekly_weather(daily: Floats) -> Floats:
    padded = np.vstack([np.full((WEEK_DAYS - 1, len(WEATHER)), np.nan), daily])
    low, mean, high, heating, cooling = np.lib.stride_tricks.sliding_window_view(padded.T, WEEK_DAYS, axis=1)
    return np.column_stack(
        [
            np.fmin.reduce(low, axis=1),
            row_means(mean),
            np.fmax.reduce(high, axis=1),
            WEEK_DAYS * row_means(heating),
            WEEK_DAYS * row_means(cooling),
        ]
    )
