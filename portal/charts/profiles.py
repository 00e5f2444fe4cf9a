"""A meter's mean day, by weekday and by month."""

import calendar

import numpy as np

from forecasting.series.grid import Floats
from portal.charts.figures import Figure, colour, hover_format, numbers

_HOURS = [f"{hour:02}:00" for hour in range(24)]
_WEEKDAY_LINES = [
    *(("weekday", dash) for dash in ("solid", "12px,3px", "6px,3px", "8px,2px,2px,2px", "2px,2px")),
    *(("weekend", dash) for dash in ("solid", "6px,3px")),
]


def weekday_chart(by_weekday_kw: Floats, zone: str) -> Figure | None:
    traces = [
        {"name": name, "y": numbers(kw), "mode": "lines", "hovertemplate": f"%{{y:{hover_format(kw)}}} kW"}
        | {"line": {"color": colour(meaning), "width": 1.75, "dash": dash}}
        for name, kw, (meaning, dash) in zip(calendar.day_abbr, by_weekday_kw, _WEEKDAY_LINES, strict=True)
        if not np.isnan(kw).all()
    ]
    layout = {"xaxis": _hour_axis(zone), "yaxis": {"title": {"text": "Mean load, kW"}, "rangemode": "tozero"}}
    return {"x": _HOURS, "data": traces[::-1], "layout": layout} if traces else None


def month_chart(by_month_kw: Floats, zone: str) -> Figure | None:
    months = [month for month, kw in enumerate(by_month_kw) if not np.isnan(kw).all()]
    if not months:
        return None
    cells = {
        "type": "heatmap",
        "y": [calendar.month_abbr[month + 1] for month in months],
        "z": [numbers(by_month_kw[month]) for month in months],
        "hovertemplate": f"%{{y}}, %{{x}}<br>%{{z:{hover_format(by_month_kw)}}} kW<extra></extra>",
        "hoverongaps": False,
        "xgap": 2,
        "ygap": 2,
        "colorscale": [[0, colour("level")], [1, colour("weekday")]],
        "colorbar": {"orientation": "h", "thickness": 8, "outlinewidth": 0, "ticksuffix": " kW", "nticks": 4}
        | {"lenmode": "pixels", "len": 220, "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    }
    layout = {
        "hovermode": "closest",
        "showlegend": False,
        "xaxis": _hour_axis(zone) | {"showgrid": False},
        "yaxis": {
            "type": "category",
            "autorange": "reversed",
            "dtick": 1,
            "showgrid": False,
            "fixedrange": True,
        },
    }
    return {"x": _HOURS, "data": [cells], "layout": layout}


def _hour_axis(zone: str) -> Figure:
    return {"type": "category", "dtick": 6, "title": {"text": f"Hour in {zone}"}, "fixedrange": True}
