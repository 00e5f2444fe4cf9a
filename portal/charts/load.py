"""A building's meters, with their forecasts."""

from dataclasses import dataclass

from buildings.forecasts.stored import StoredForecast, forecast_over
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from forecasting.series.grid import Floats, Grid
from portal.charts.capacity import mark_present, offer_day_zooms
from portal.charts.figures import Figure, TimeChart
from portal.ui.focus import Focus


@dataclass(frozen=True)
class MeterChart:
    meter: Meter
    metered: Floats
    forecast: StoredForecast | None
    figure: Figure | None

    @property
    def size(self) -> str:
        return "low" if self.meter.kind == Meter.Kind.TEMPERATURE else ""


def meters_in_order(building: Building) -> list[Meter]:
    """Loads come before temperature, whichever was heard from first."""
    meters = meters_of(building)
    return [meters[kind] for kind in Meter.Kind.values if kind in meters]


def meter_chart(meter: Meter, grid: Grid, focus: Focus, *, with_persistence: bool = False) -> MeterChart:
    is_load = meter.kind != Meter.Kind.TEMPERATURE
    metered = blocks.read(meter, grid.start, grid.end).mean_over(grid)
    forecast = forecast_over(meter, grid) if is_load else None
    chart = TimeChart(grid, focus.zone, str(meter) if is_load else "Outdoors", meter.unit, from_zero=is_load)
    if forecast:
        chart.band("Forecast range, p10 to p90", forecast.p10_kw, forecast.p90_kw, "range")
        if with_persistence:
            chart.line("Persistence", forecast.persistence_kw, "persistence", width=1)
        chart.line("Forecast", forecast.kw, "expected", width=1.5, dash="dot")
    chart.line(
        "Estimated" if meter.is_estimate else "Metered",
        metered,
        "actual" if is_load else "temperature",
        width=1.75,
    )
    mark_present(chart, focus)
    offer_day_zooms(chart, grid, focus)
    return MeterChart(meter, metered, forecast, chart.figure())
