"""A month's firm and expected availability, a bar for each day."""

import math
from collections.abc import Callable

import numpy as np

from buildings.schedules.months import DayOutlook, MonthOutlook
from portal.charts.figures import Figure, colour, hover_format, numbers


def outlook_chart(outlook: MonthOutlook, zone: str) -> Figure | None:
    def by_day(kw_of: Callable[[DayOutlook], float], *, counts: bool | None = None) -> list[float | None]:
        kw = [kw_of(day) if counts in (None, day.counts) else math.nan for day in outlook.days]
        return numbers(np.array(kw))

    def bars(name: str, kw: list[float | None], meaning: str, opacity: float = 1.0) -> Figure:
        return {
            "type": "bar",
            "name": name,
            "y": kw,
            "opacity": opacity,
            "marker": {"color": colour(meaning)},
        }

    alone_kw = by_day(lambda day: min(day.in_window.own_firm_kw, day.in_window.firm_kw), counts=True)
    gain_kw = by_day(lambda day: max(day.in_window.pooling_gain_kw, 0), counts=True)
    traces = [
        bars("Firm on a day off", by_day(lambda day: day.in_window.firm_kw, counts=False), "expected", 0.3),
        bars("Firm without pooling", alone_kw, "scheduled", 0.45),
        bars("Gained by pooling", gain_kw, "scheduled"),
        {
            "name": "Expected",
            "y": by_day(lambda day: day.in_window.expected_kw),
            "mode": "markers",
            "marker": {"color": colour("expected"), "size": 7},
        },
        {
            "name": "Firm all month",
            "y": by_day(lambda day: outlook.in_window.firm_kw),
            "mode": "lines",
            "line": {"color": colour("actual"), "width": 1.5, "dash": "dash"},
        },
    ]
    hover = f"%{{y:{hover_format([trace['y'] for trace in traces])}}} kW"
    data = [trace | {"hovertemplate": hover} for trace in traces if set(trace["y"]) != {None}]
    layout = {
        "barmode": "stack",
        "xaxis": {"type": "date", "title": {"text": f"Day in {zone}"}, "hoverformat": "%a %-d %b"},
        "yaxis": {"title": {"text": "Availability, kW"}, "rangemode": "tozero"},
    }
    days = [day.day.isoformat() for day in outlook.days]
    return {"x": days, "data": data, "layout": layout, "zooms": []} if data else None
