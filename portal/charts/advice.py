"""A plan's load and zones, and the trade between kW and comfort."""

from datetime import datetime
from itertools import cycle
from typing import Any

import numpy as np

from buildings.advice.figures import Figures, ZoneTrack, array
from buildings.advice.models import Plan
from forecasting.series.grid import Floats, Grid
from portal.charts.figures import Figure, TimeChart, colour

_SERIES = [f"series-{number}" for number in range(1, 6)]
MOST_ZONES = len(_SERIES)


def load_chart(plan: Plan, figures: Figures, zone: str, now: datetime) -> Figure | None:
    before = len(figures.earlier_kw)
    grid = Grid(figures.grid.start_of(-before), figures.minutes, before + figures.grid.count)

    def ahead(kw: Floats) -> Floats:
        return np.append(np.full(before, np.nan), kw)

    chart, normal_kw = TimeChart(grid, zone, "Load", from_zero=False), ahead(array(figures.normal_kw))
    for option, meaning in zip(figures.options[1:], cycle(_SERIES), strict=False):
        chart.line(option.name, ahead(array(option.kw)), meaning, width=1.25, dash="dot")
    for name, bound_kw in (("Lowest allowed", plan.least_kw), ("Highest allowed", plan.most_kw)):
        if bound_kw is not None:
            chart.line(name, np.full(grid.count, bound_kw), "limit", width=1.25, dash="dash")
    chart.line("With no change", normal_kw, "expected")
    chart.line("As advised", ahead(array(figures.kw)), "advised", width=2.5)
    chart.line("Metered", np.append(array(figures.earlier_kw), np.full(figures.grid.count, np.nan)), "actual")
    return _marked(chart, plan, now)


def price_chart(plan: Plan, figures: Figures, zone: str, now: datetime) -> Figure | None:
    chart = TimeChart(figures.grid, zone, "Price", f"{figures.tariff_currency}/MWh")
    chart.line("Price", 1000 * array(figures.prices_per_kwh), "persistence")
    return _marked(chart, plan, now)


def zone_chart(plan: Plan, figures: Figures, zone: str, now: datetime) -> Figure | None:
    """Of many zones, draw those that come nearest to a limit."""
    shown = sorted((each for each in figures.zones if None not in each.temps_c), key=_room_c)[:MOST_ZONES]
    chart = TimeChart(figures.grid, zone, "Temperature", "°C", from_zero=False)
    share_limits = len({(each.low_c, each.high_c) for each in shown}) == 1
    for each, meaning in zip(shown[:1] if share_limits else shown, _SERIES, strict=False):
        for word, limit_c in (("Coolest", each.low_c), ("Warmest", each.high_c)):
            name, tint = (f"{word} allowed", "limit") if share_limits else (f"{word} in {each.name}", meaning)
            chart.line(name, np.full(figures.grid.count, limit_c), tint, width=1.25, dash="dash")
    for each, meaning in zip(shown, _SERIES, strict=False):
        chart.line(each.name, array(each.temps_c), meaning)
    return _marked(chart, plan, now)


def curve_chart(curve: list[dict[str, Any]], figures: Figures) -> Figure | None:
    if not (curve and figures.options):
        return None
    advised = figures.options[0]
    limit = {
        "name": "Most for that discomfort",
        "x": [point["discomfort_c"] for point in curve],
        "y": [point["shed_kw"] for point in curve],
        "text": [f"{point['comfort_weight']:g}" for point in curve],
        "mode": "lines+markers",
        "line": {"color": colour("expected")},
        "hovertemplate": "%{y:,.0f} kW at a comfort weight of %{text}<extra></extra>",
    }
    chosen = {
        "name": "As advised",
        "x": [advised.discomfort_c],
        "y": [advised.shed_kw],
        "mode": "markers",
        "marker": {"color": colour("advised"), "size": 12, "symbol": "diamond"},
        "hovertemplate": "%{y:,.0f} kW<extra></extra>",
    }
    plain_axis = {"rangemode": "tozero", "tickformatstops": [], "hoverformat": ".1f"}
    layout = {
        "xaxis": {"title": {"text": "Discomfort, °C"}} | plain_axis,
        "yaxis": {"title": {"text": "Mean shed, kW"}, "rangemode": "tozero"},
        "hovermode": "closest",
    }
    return {"data": [limit, chosen], "layout": layout}


def _room_c(zone: ZoneTrack) -> float:
    temps_c = array(zone.temps_c)
    return float(min(zone.high_c - temps_c.max(), temps_c.min() - zone.low_c))


def _marked(chart: TimeChart, plan: Plan, now: datetime) -> Figure | None:
    if plan.purpose != Plan.Purpose.DAY and plan.start < plan.end:
        chart.highlight((plan.start, plan.end))
    chart.mark(now, "Now")
    return chart.figure()
