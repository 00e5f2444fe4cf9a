"""A file's readings beside those that are stored."""

from datetime import timedelta

import numpy as np

from buildings.imports.previews import MeterPreview
from buildings.metering.models import Meter
from forecasting.series.grid import Grid, from_minute
from portal.charts.figures import Figure, TimeChart, colour, hover_format, plain

_NEW, _OLD = "In this file", "Stored now"
_WEEK = timedelta(days=7)


def preview_chart(meter: MeterPreview, zone: str) -> Figure | None:
    grid = Grid(from_minute(meter.chart_start), meter.chart_minutes, len(meter.new_values))
    chart = TimeChart(grid, zone, *_axis(meter), from_zero=meter.is_load)
    chart.line(_OLD, np.array(meter.old_values, float), "expected", width=1.25)
    chart.line(_NEW, np.array(meter.new_values, float), "incoming", width=1.5)
    start, end = from_minute(meter.start), from_minute(meter.end)
    if end - start > 3 * _WEEK and grid.minutes <= 360:
        chart.offer_zoom("First week", (max(start - _WEEK / 2, grid.start), start + _WEEK))
        chart.offer_zoom("Last week", (end - _WEEK, end))
    return chart.figure()


def average_day_chart(meter: MeterPreview, zone: str) -> Figure:
    """A wrong zone or unit shows here at a glance, even where the two never overlap."""
    title, unit = _axis(meter)
    lines = [(_OLD, meter.old_by_hour, "expected", "dot"), (_NEW, meter.new_by_hour, "incoming", "solid")]
    traces = [
        {
            "name": name,
            "y": values,
            "mode": "lines+markers",
            "marker": {"size": 4},
            "line": {"color": colour(meaning), "width": 2, "dash": dash},
            "hovertemplate": f"%{{y:{hover_format(values)}}} {unit}",
        }
        for name, values, meaning, dash in lines
        if any(value is not None for value in values)
    ]
    hours = [f"{hour:02}:00" for hour in range(24)]
    layout = {
        "xaxis": {"type": "category", "title": {"text": f"Hour in {zone}"}, "tickvals": hours[::6]},
        "yaxis": {"title": {"text": f"{title}, {unit}"}, "rangemode": "tozero" if unit == "kW" else "normal"},
    }
    return {"x": hours, "data": traces, "layout": layout}


def _axis(meter: MeterPreview) -> tuple[str, str]:
    if meter.is_load:
        return "Load", "kW"
    title = "Outdoors" if meter.kind == Meter.Kind.TEMPERATURE else meter.name
    return plain(title), plain(meter.shown_unit or "value")
