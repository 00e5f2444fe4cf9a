"""Stored forecasts, for pages."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from buildings.forecasts.models import ForecastRun
from buildings.metering.models import Meter
from forecasting.series.grid import Floats, Grid
from forecasting.series.intervals import IntervalSeries


@dataclass(frozen=True)
class StoredForecast:
    kw: Floats
    p10_kw: Floats
    p90_kw: Floats
    persistence_kw: Floats  # Only for frozen days.


def forecast_over(meter: Meter, grid: Grid) -> StoredForecast:
    """Return the forecast behind each day's schedule: the gate's for a frozen day, otherwise the newest."""
    return joined_forecast(_runs_over(meter, grid), grid)


def joined_forecast(runs: list[ForecastRun], grid: Grid) -> StoredForecast:
    """Later runs lie over earlier ones."""
    fields = ("kw", "p10_kw", "p90_kw", "persistence_kw")
    return StoredForecast(*(_joined(runs, grid, attrgetter(field)) for field in fields))


def drivers_over(meter: Meter, grid: Grid) -> dict[str, Floats]:
    """Return the parts that add up to that same forecast; NaN where its model cannot tell them."""
    runs = _runs_over(meter, grid)
    is_told = _joined(runs, grid, lambda run: np.full(len(run.kw), bool(run.drivers))) == 1
    if not is_told.any():
        return {}

    def part_kw(run: ForecastRun, driver: str) -> Floats:
        if driver not in run.drivers:
            return np.zeros(len(run.kw))
        return np.asarray(run.drivers_kw.reshape(len(run.drivers), -1)[run.drivers.index(driver)])

    def joined_kw(driver: str) -> Floats:
        return np.where(is_told, _joined(runs, grid, lambda run: part_kw(run, driver)), np.nan)

    return {
        driver: joined_kw(driver) for driver in dict.fromkeys(name for run in runs for name in run.drivers)
    }


def _runs_over(meter: Meter, grid: Grid) -> list[ForecastRun]:
    runs = meter.forecasts.filter(hour_ahead=False, end__gt=grid.start, start__lt=grid.end).defer("fences")
    return list(runs.order_by("at_gate", "origin"))


def _joined(runs: list[ForecastRun], grid: Grid, values_of: Callable[[ForecastRun], Floats]) -> Floats:
    layers = [IntervalSeries.on_grid(run.grid, values) for run in runs if len(values := values_of(run))]
    return IntervalSeries.overlay(layers).mean_over(grid)
