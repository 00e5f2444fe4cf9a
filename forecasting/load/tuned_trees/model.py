"""The selected trees as a model: the day-ahead ones are fitted each day, the week-ahead ones each Monday."""

import json
from functools import cached_property

import numpy as np

from forecasting.load.bands import ERROR_DAYS
from forecasting.load.interface import Aids, Prediction
from forecasting.load.store import fingerprint
from forecasting.load.table import DayTable, Lead
from forecasting.load.tuned_trees.days import HOURS, WEATHER, WEEK_DAYS, Days
from forecasting.load.tuned_trees.recipe import Horizon, Recipe, Settings
from forecasting.load.tuned_trees.search import LOSSES, QUICK, search
from forecasting.load.tuned_trees.split import Split
from forecasting.load.tuned_trees.trees import forecast_kw
from forecasting.load.tuned_trees.window import Window
from forecasting.series.grid import Floats, Ints

TUNED_TREES = "tuned-trees"
REVISION = 2  # Raise it with any change to the features, the search or the fit: it retires what is stored.
DAY_AHEAD_DAYS = 1  # The day-ahead model serves the origin's day and this many more.
OUTLOOK_DAYS = 77  # A week-ahead fit forecasts this many days: the longest lead, from its week's last origin.
LATE_DAYS = 3  # With late readings, a cycle's first origins start from these days before it.


class TunedTrees:
    """Without settings it makes a quick selection of its own for each cycle, on the days before it."""

    def __init__(self, table: DayTable, aids: Aids) -> None:
        self._table, self._fits = table, aids.fits
        given = aids.settings.get(TUNED_TREES)
        self._settings = Settings.from_json(given) if given else None
        self._forecasts_kw: dict[tuple[int, int | None], Floats] = {}

    @cached_property
    def version(self) -> str:
        settings = fingerprint(json.dumps(self._settings.as_json()))[:6] if self._settings else "auto"
        return f"trees-{REVISION}-{settings}-{self._table.fingerprint[:8]}"

    def predict(self, lead: Lead) -> Prediction:
        """The trees see no load since their fit and only whole days' weather, so the cut plays no part."""
        kw = np.full(self._days.kw.shape, np.nan)
        mondays = self._origins - (self._origins + self._days.first_day.weekday()) % WEEK_DAYS
        if lead.days <= DAY_AHEAD_DAYS:
            # The days before the cycle only set the band, so a fit a week is enough for them.
            fit_days = np.where(self._origins < self._table.training_days, mondays, self._origins)
            for day in np.unique(fit_days).tolist():
                origins = self._origins[fit_days == day]
                kw[origins] = self._day_ahead_kw(day, origins, lead.days)
        else:
            for monday in np.unique(mondays).tolist():
                origins = self._origins[mondays == monday]
                kw[origins] = self._week_ahead_kw(monday)[origins + lead.days - monday]
        return Prediction(np.repeat(kw, self._table.slots_per_hour, axis=1))

    def _day_ahead_kw(self, day: int, origins: Ints, days_ahead: int) -> Floats:
        if (day, days_ahead) not in self._forecasts_kw:
            targets = origins + days_ahead
            self._forecasts_kw[day, days_ahead] = self._stored_kw(Horizon.DAY, day, targets, days_ahead)
        return self._forecasts_kw[day, days_ahead]

    def _week_ahead_kw(self, monday: int) -> Floats:
        if (monday, None) not in self._forecasts_kw:
            targets = np.maximum(monday + np.arange(OUTLOOK_DAYS), 0)
            self._forecasts_kw[monday, None] = self._stored_kw(Horizon.WEEK, monday, targets, 0)
        return self._forecasts_kw[monday, None]

    def _stored_kw(self, horizon: Horizon, fitted_on: int, targets: Ints, days_ahead: int) -> Floats:
        """Keep a fit's forecasts, which are smaller than its trees and serve every hour of a day."""
        recipe = self._recipe(horizon)
        window = Window.at(self._days, horizon, recipe, fitted_on, targets, days_ahead)
        name = fingerprint(
            json.dumps(recipe.as_json()), window.training_inputs, window.training_kw, window.inputs
        )
        flat_kw = self._fits.get_or_fit(f"trees-{REVISION}-{name}", lambda: forecast_kw(window, recipe))
        return flat_kw.reshape(-1, HOURS)

    def _recipe(self, horizon: Horizon) -> Recipe:
        if self._settings:
            return self._settings.recipes[horizon]
        if (split := self._split) is None:
            return Recipe()
        key = f"trees-{REVISION}-{self._table.fingerprint}-{horizon}"
        return _unpacked(
            self._fits.get_or_fit(key, lambda: _packed(search(self._days, horizon, split, QUICK).recipe))
        )

    @cached_property
    def _origins(self) -> Ints:
        """Return the rows to forecast from: those that set the band, and the cycle's as far as it has load."""
        table = self._table
        first = max(
            table.training_days - ERROR_DAYS, min(self._developed_rows, table.training_days - LATE_DAYS)
        )
        end = table.end_of_data(table.layout.grid.count) or 0
        return np.arange(max(first, 0), int(table.layout.cells[end]) // table.layout.slots + 1)

    @cached_property
    def _developed_rows(self) -> int:
        """Errors on the days that chose the recipe are too small to set a band."""
        if self._settings:
            return (self._settings.developed_until - self._days.first_day).days
        return int(self._split.evaluation[0]) if self._split else 0

    @cached_property
    def _split(self) -> Split | None:
        return Split.before(self._days, self._table.training_days)

    @cached_property
    def _days(self) -> Days:
        return Days.of(self._table)


def _packed(recipe: Recipe) -> Floats:
    """The store keeps only numbers."""
    sizes = recipe.training_weeks, recipe.trees, recipe.max_leaves, recipe.min_leaf_rows
    return np.array([LOSSES.index(recipe.loss), *sizes, *map(WEATHER.index, recipe.weather)], np.float64)


def _unpacked(numbers: Floats) -> Recipe:
    loss, weeks, trees, max_leaves, min_leaf_rows, *weather = numbers.astype(int).tolist()
    names = tuple(WEATHER[column] for column in weather)
    return Recipe(names, weeks, LOSSES[loss], trees, max_leaves, min_leaf_rows)
