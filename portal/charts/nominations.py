"""A nomination's revenue and risk against the kW offered."""

import numpy as np

from buildings.nominations.models import Nomination
from forecasting.series.grid import Floats
from portal.charts.figures import Figure, colour, numbers


def payment_chart(nomination: Nomination) -> Figure | None:
    if nomination.curve is None:
        return None
    kw, expected, bad, _ = nomination.curve.reshape(4, -1)
    hover = f"%{{y:,.{0 if expected.max() >= 100 else 2}f}} {nomination.currency}"
    traces = [_line("Bad case", bad, "below", hover), _line("Expected revenue", expected, "scheduled", hover)]
    figure = _figure(nomination, kw, expected, traces, f"Payment, {nomination.currency}", hover)
    # Penalties far to the right would flatten the part where the choice lies.
    if (top := max(expected.max(), bad.max())) > 0:
        chosen = nomination.figures_at(nomination.kw)[:2]
        bottom = np.nanmin([max(min(bad.min(), 0), -0.5 * top), *chosen])
        figure["layout"]["yaxis"]["range"] = [float(bottom - 0.05 * top), float(1.1 * top)]
    return figure


def chance_chart(nomination: Nomination) -> Figure | None:
    if nomination.curve is None:
        return None
    kw, *_, chance = nomination.curve.reshape(4, -1)
    trace = _line("Chance of falling short", 100 * chance, "below", "%{y:.0f}%")
    figure = _figure(nomination, kw, 100 * chance, [trace], "Falls short, %", "%{y:.0f}%")
    figure["layout"]["yaxis"]["range"] = [-5, 105]
    figure["layout"]["showlegend"] = False
    return figure


def _line(name: str, values: Floats, meaning: str, hover: str) -> Figure:
    line = {"color": colour(meaning), "width": 2}
    return {"name": name, "y": numbers(values), "mode": "lines", "line": line, "hovertemplate": hover}


def _figure(
    nomination: Nomination, kw: Floats, values: Floats, traces: list[Figure], title: str, hover: str
) -> Figure:
    """Add the figures that matter as points on `values`."""
    marks = [
        ("90% firm", nomination.firm_kw, "expected", "diamond"),
        ("Suggested", nomination.suggested_kw, "scheduled", "circle"),
        (
            "Nominated",
            nomination.kw if nomination.kw != nomination.suggested_kw else None,
            "actual",
            "square",
        ),
    ]
    shapes, marked_kw = [], []
    for name, at_kw, meaning, symbol in marks:
        if at_kw is not None and at_kw <= kw[-1]:
            point = {"x": [round(at_kw, 3)], "y": numbers(np.interp([at_kw], kw, values)), "mode": "markers"}
            marker = {"color": colour(meaning), "size": 10, "symbol": symbol}
            traces.append({"name": name, "marker": marker, "hovertemplate": hover} | point)
            rule = {"color": colour(meaning), "width": 1, "dash": "dot"}
            shapes.append(
                {"type": "line", "x0": at_kw, "x1": at_kw, "yref": "paper", "y0": 0, "y1": 1, "line": rule}
            )
            marked_kw.append(at_kw)
    layout = {
        "xaxis": {
            "title": {"text": "Nomination, kW"},
            "range": [0.6 * min(marked_kw, default=0), float(kw[-1]) or 1],
            "tickformatstops": [],
            "tickformat": ",~f",
            "hoverformat": ",.0f" if kw[-1] >= 100 else ",.1f",
        },
        "yaxis": {"title": {"text": title}},
        "shapes": shapes,
    }
    return {"x": numbers(kw), "data": traces, "layout": layout, "zooms": []}
