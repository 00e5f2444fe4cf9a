"""The history of a building's controls and zones."""

import numpy as np

from forecasting.control.plant import Control, Zone
from forecasting.series.grid import Floats, Grid
from portal.charts.capacity import mark_present
from portal.charts.figures import Figure, TimeChart, plain
from portal.ui.focus import Focus


def amount(value: float, unit: str = "") -> str:
    """Unlike power, a setting such as 0.75 or 25.5 needs all of its figures."""
    digits = np.format_float_positional(value, precision=4, fractional=False, trim="-")
    return f"{digits.replace('-', chr(0x2212))} {unit}".strip()


def control_chart(control: Control, values: Floats, grid: Grid, focus: Focus) -> Figure | None:
    if np.isnan(values).all():
        return None
    chart = TimeChart(grid, focus.zone, "Setting", plain(control.unit), from_zero=False)
    chart.band("Its bounds", np.full(grid.count, control.low), np.full(grid.count, control.high), "range")
    chart.line("Setting", values, "actual", width=1.75)
    mark_present(chart, focus)
    return stepped(chart.figure(), "Setting" if not control.unit else "")


def zone_chart(zone: Zone, temps_c: Floats, all_c: Floats, grid: Grid, focus: Focus) -> Figure | None:
    """Draw one zone within its limits, between the coolest and the warmest of them all."""
    if np.isnan(all_c).all():
        return None
    chart = TimeChart(grid, focus.zone, "Indoors", "°C", from_zero=False)
    chart.band("Its limits", np.full(grid.count, zone.low_c), np.full(grid.count, zone.high_c), "range")
    if all_c.shape[1] > 1:
        chart.line("Warmest zone", np.fmax.reduce(all_c, axis=1), "persistence", width=1, dash="dash")
        chart.line("Coolest zone", np.fmin.reduce(all_c, axis=1), "persistence", width=1, dash="dot")
    chart.line(zone.name, temps_c, "temperature", width=2)
    mark_present(chart, focus)
    return chart.figure()


def stepped(figure: Figure | None, axis_title: str = "") -> Figure | None:
    """Draw the top line as steps, and give its values in full on hover."""
    if figure:
        trace = figure["data"][-1]
        trace["line"]["shape"] = "hv"
        trace["hovertemplate"] = "%{y:,.4~f}" + trace["hovertemplate"].partition("}")[2]
        if axis_title:
            figure["layout"]["yaxis"]["title"]["text"] = axis_title
    return figure
