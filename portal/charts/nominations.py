"""A nomination's revenue and risk against the kW offered."""

import numpy as np

from buildings.nominations.models import Nomination
from forecasting.series.grid import Floats
from portal.charts.figures import Figure, colour, numbers


def nomination_charts(nomination: Nomination) -> dict[str, Figure]:
    """Each has its own scale, since one bad event can cost many days' revenue."""
    if not len(nomination.curve):
        return {}
    kw, expected, bad, chance = nomination.curve.reshape(4, -1)
    currency, decimals = nomination.currency, 0 if expected.max() >= 100 else 2
    hover = f"%{{y:,.{decimals}f}} {currency}"
    lines = {
        "payment": (_line("Expected revenue", expected, "scheduled", hover), f"Expected revenue, {currency}"),
        "bad": (_line("Bad case", bad, "below", hover), f"Bad case, {currency}"),
        "chance": (_line("Chance of falling short", 100 * chance, "below", "%{y:.0f}%"), "Falls short, %"),
    }
    figures = {
        name: _figure(nomination, kw, values, *lines[name])
        for name, values in zip(lines, (expected, bad, 100 * chance), strict=True)
    }
    for name in ("bad", "chance"):
        figures[name]["layout"]["showlegend"] = False
    return figures


def _line(name: str, values: Floats, meaning: str, hover: str) -> Figure:
    line = {"color": colour(meaning), "width": 2}
    return {"name": name, "y": numbers(values), "mode": "lines", "line": line, "hovertemplate": hover}


def _figure(nomination: Nomination, kw: Floats, values: Floats, line: Figure, title: str) -> Figure:
    """Add the figures that matter as points on the line, and show the stretch around them."""
    chosen_kw = nomination.kw if nomination.kw != nomination.suggested_kw else None
    marks = [
        ("90% firm", nomination.firm_kw, "expected", "diamond"),
        ("Suggested", nomination.suggested_kw, "scheduled", "circle"),
        ("Nominated", chosen_kw, "actual", "square"),
    ]
    traces, shapes, marked_kw = [line], [], []
    for name, at_kw, meaning, symbol in marks:
        if at_kw is not None and at_kw <= kw[-1]:
            point = {"x": [round(at_kw, 3)], "y": numbers(np.interp([at_kw], kw, values)), "mode": "markers"}
            marker = {"color": colour(meaning), "size": 10, "symbol": symbol}
            traces.append({"name": name, "marker": marker, "hovertemplate": line["hovertemplate"]} | point)
            place = {"type": "line", "x0": at_kw, "x1": at_kw, "yref": "paper", "y0": 0, "y1": 1}
            shapes.append(place | {"line": {"color": colour(meaning), "width": 1, "dash": "dot"}})
            marked_kw.append(at_kw)
    low_kw = 0.75 * min(marked_kw, default=0)
    high_kw = min(1.15 * max([*marked_kw, nomination.expected_kw or 0]), float(kw[-1])) or 1
    shown = np.interp([low_kw, high_kw, *kw[(kw > low_kw) & (kw < high_kw)]], kw, values)
    room = 0.08 * float(np.ptp(shown)) or 1
    layout = {
        "xaxis": {
            "title": {"text": "Nomination, kW"},
            "range": [low_kw, high_kw],
            "tickformatstops": [],
            "tickformat": ",~f",
            "hoverformat": ",.0f" if kw[-1] >= 100 else ",.1f",
        },
        "yaxis": {"title": {"text": title}, "range": [float(shown.min()) - room, float(shown.max()) + room]},
        "shapes": shapes,
    }
    return {"x": numbers(kw), "data": traces, "layout": layout, "zooms": []}
