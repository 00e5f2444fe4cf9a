"""What a building pays for energy over some days."""

from forecasting.series.grid import Floats, Grid
from portal.charts.capacity import mark_present
from portal.charts.controls import stepped
from portal.charts.figures import Figure, TimeChart
from portal.ui.focus import Focus


def price_chart(prices_per_kwh: Floats, currency: str, grid: Grid, focus: Focus) -> Figure | None:
    chart = TimeChart(grid, focus.zone, "Price", f"{currency} per kWh")
    chart.line("Price", prices_per_kwh, "scheduled")
    mark_present(chart, focus)
    figure = stepped(chart.figure())
    if figure:  # Three decimals are enough for kW, but not for a price.
        figure["data"][-1]["y"] = [
            None if price != price else round(price, 6) for price in prices_per_kwh.tolist()
        ]
    return figure
