"""Stored forecasts, for pages."""

from dataclasses import dataclass

from buildings.metering.models import Meter
from forecasting.series.grid import Floats, Grid
from forecasting.series.intervals import IntervalSeries


@dataclass(frozen=True)
class StoredForecast:
    kw: Floats
    p10_kw: Floats
    p90_kw: Floats


def forecast_over(meter: Meter, grid: Grid) -> StoredForecast:
    """Return the forecast behind each day's schedule: the gate's for a frozen day, otherwise the newest."""
    runs = list(meter.forecasts.filter(end__gt=grid.start, start__lt=grid.end).order_by("at_gate", "origin"))

    def joined(field: str) -> Floats:
        layers = [IntervalSeries.on_grid(run.grid, getattr(run, field)) for run in runs]
        return IntervalSeries.overlay(layers).mean_over(grid)

    return StoredForecast(joined("kw"), joined("p10_kw"), joined("p90_kw"))
