"""Earnings by month, and an event's delivery as it was settled."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

import numpy as np

from buildings.settlements.reading import Totals
from buildings.settlements.rows import IntervalRow
from forecasting.series.grid import Floats, Grid
from forecasting.settlement.money import places_of
from portal.charts.figures import Figure, TimeChart, colour

_KINDS = {
    "reservation": ("Reservation", "scheduled"),
    "energy": ("Energy", "above"),
    "penalty": ("Penalties", "below"),
}
_MONTHS_DRAWN = 24


def months_chart(history: Mapping[date, Totals], currency: str) -> Figure | None:
    """Return None for a single month, which its figures describe better."""
    months = sorted(history)[-_MONTHS_DRAWN:]
    if len(months) < 2:
        return None
    data = [
        {
            "type": "bar",
            "name": name,
            "y": [float(history[month].by_kind[kind]) for month in months],
            "marker": {"color": colour(meaning)},
            "hovertemplate": f"%{{y:,.{places_of(currency)}f}} {currency}",
        }
        for kind, (name, meaning) in _KINDS.items()
    ]
    layout = {
        "barmode": "relative",
        "bargap": 0.5,
        "xaxis": {"type": "category", "title": {"text": "Month"}},
        "yaxis": {"title": {"text": f"Earned, {currency}"}},
    }
    return {"x": [f"{month:%b %Y}" for month in months], "data": data, "layout": layout, "zooms": []}


def delivery_chart(series: Sequence[Sequence[IntervalRow]], zone: str) -> Figure | None:
    """Draw the sum of these buildings' intervals, as steps."""
    if not series or not series[0]:
        return None
    minutes = [row["minutes"] for row in series[0]]

    def steps(name: str) -> Floats:
        kw = np.array([[row.get(name) for row in rows] for rows in series], dtype=float).sum(axis=0)
        return np.append(np.repeat(kw, minutes), kw[-1])

    chart = TimeChart(Grid(datetime.fromisoformat(series[0][0]["start"]), 1, sum(minutes) + 1), zone, "Load")
    baseline_kw, metered_kw, committed_kw = steps("baseline_kw"), steps("metered_kw"), steps("committed_kw")
    chart.band("Cut", np.minimum(metered_kw, baseline_kw), baseline_kw, "range")
    chart.line("Baseline", baseline_kw, "baseline")
    if committed_kw.any():
        chart.line("Target", baseline_kw - committed_kw, "scheduled", dash="dash")
    chart.line("Metered", metered_kw, "actual")
    return chart.figure()
