"""One position of the sliding window: the days that a fit learns from, and those that it forecasts."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.load.tuned_trees.days import HOURS, WEATHER, WEEK_DAYS, Days
from forecasting.load.tuned_trees.recipe import Horizon, Recipe
from forecasting.series.averages import or_else, row_means
from forecasting.series.grid import Floats, Ints


@dataclass(frozen=True, eq=False)
class Window:
    """A row of inputs for each hour. The first column is the hour of the day."""

    training_inputs: Floats
    training_kw: Floats
    inputs: Floats

    @classmethod
    def at(
        cls, days: Days, horizon: Horizon, recipe: Recipe, fitted_on: int, targets: Ints, days_ahead: int = 0
    ) -> Self:
        """Learn from the rows before `fitted_on`. The window reaches back over days that have no load.

        days_ahead: for the day-ahead model, how many days before each target its origin lies.
        """
        training = days.with_load(fitted_on)[-WEEK_DAYS * recipe.training_weeks :]
        rows = np.concatenate([training, targets])
        columns = [WEATHER.index(name) for name in recipe.weather]
        weather = days.weather(horizon, origins_of(rows, horizon, fitted_on, days_ahead))[:, columns]
        weather = or_else(weather, or_else(row_means(weather[: len(training)].T), 0.0))
        daily = np.hstack([days.calendar(rows), weather])
        daily = daily[:, (daily[: len(training)] != daily[:1]).any(axis=0)]  # A constant only costs time.
        hourly = np.column_stack([np.tile(np.arange(HOURS), len(rows)), np.repeat(daily, HOURS, axis=0)])
        kw = days.kw[training].ravel()
        known = ~np.isnan(kw)
        return cls(hourly[: len(kw)][known], kw[known], hourly[len(kw) :])


def origins_of(rows: Ints, horizon: Horizon, fitted_on: int, days_ahead: int = 0) -> Ints:
    """Return the day on which each row is forecast: week-ahead, its week's first, up to the fit's own."""
    if horizon == Horizon.DAY:
        return rows - days_ahead
    return np.minimum(rows - (rows - fitted_on) % WEEK_DAYS, fitted_on)
