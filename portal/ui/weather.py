"""The weather service's temperatures, on a building's Data tab."""

from datetime import timedelta
from typing import Any

import numpy as np

from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.readings import estimate_of
from buildings.portfolio.models import Building
from buildings.weather.forecasts import latest_issue
from forecasting.series.grid import Grid, floor_to_interval
from portal.charts.capacity import mark_present
from portal.charts.figures import TimeChart
from portal.ui.focus import Focus
from portal.ui.intervals import interval_table

_AHEAD = timedelta(days=7)


def weather_section(building: Building, shown: Grid, focus: Focus) -> dict[str, Any]:
    meter = estimate_of(building, Meter.Kind.TEMPERATURE)
    if meter is None:
        return {}
    issue = latest_issue(building, focus.now) if focus.is_latest else None
    grid = Grid.spanning(
        floor_to_interval(shown.start, 60, "UTC"), shown.end + _AHEAD if issue else shown.end, 60
    )
    past_c = blocks.read(meter, grid.start, grid.end).mean_over(grid)
    ahead_c = np.where(np.isnan(past_c), issue.series.mean_over(grid) if issue else np.nan, np.nan)
    chart = TimeChart(grid, focus.zone, "Outdoors", "°C", from_zero=False)
    chart.line("Forecast", ahead_c, "temperature", width=1.5, dash="dot")
    chart.line("Past, modelled", past_c, "temperature", width=1.75)
    mark_present(chart, focus)
    series = {("", "open_meteo_temp_c"): past_c, ("", "open_meteo_forecast_temp_c"): ahead_c}
    return {
        "weather_issue": issue,
        "weather_figure": chart.figure(),
        "weather_values": interval_table("weather", "Temperatures from Open-Meteo", grid, focus.zone, series),
    }
