"""Baselines beside the metered load, and methods beside the pass mark."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np

from buildings.baselines.models import StoredBaseline
from forecasting.baselines.accuracy import PASS_MARK_PCT
from forecasting.series.grid import Grid, Period, from_minute
from forecasting.series.intervals import IntervalSeries
from portal.charts.figures import Figure, TimeChart, colour, numbers, plain

_BEFORE, _AFTER = timedelta(hours=5), timedelta(hours=3)
_DRAWN_MINUTES = 5
_MOST_DAYS = 10
_ROW_PIXELS, _FRAME_PIXELS = 22, 110


def surroundings(event: Grid, window_start_minutes: Sequence[int], minutes: int = 0) -> Grid:
    """Return the hours around an event and any adjustment window, at the event's step unless one is given."""
    windows = [from_minute(minute) for minute in window_start_minutes]
    start = min([event.start - _BEFORE, *windows])
    end = max([event.end + _AFTER, *(each + timedelta(minutes=event.minutes) for each in windows)])
    return Grid.spanning(start, end, minutes or event.minutes)


def working_chart(
    baseline: StoredBaseline,
    load: IntervalSeries,
    around: Grid,
    days: Mapping[str, IntervalSeries],
    window_start_minutes: Sequence[int],
) -> Figure | None:
    lines = _Lines(around, baseline.timezone, (baseline.start, baseline.end))
    group = (
        "Days used"
        if len(days) == sum(bool(use["weight"]) for use in baseline.working.get("days", [])) <= _MOST_DAYS
        else "Latest days used"
    )
    lines.add_faint(group, dict(list(days.items())[:_MOST_DAYS]))
    if baseline.working.get("adjustment"):
        lines.add(
            "Average, unadjusted",
            IntervalSeries.on_grid(
                baseline.grid, np.array(baseline.working["details"]["unadjusted_kw"], float)
            ),
            "expected",
            dash="dot",
        )
        lines.chart.mark(from_minute(min(window_start_minutes)), "Adjustment window")
    lines.add("Baseline", _series(baseline), "baseline", width=2.5)
    lines.add("Metered", load, "actual")
    return lines.figure()


def comparison_chart(
    period: Period,
    load: IntervalSeries,
    around: Grid,
    zone: str,
    paid_on: StoredBaseline | None,
    best: StoredBaseline | None,
    others: Sequence[StoredBaseline],
) -> Figure | None:
    lines = _Lines(around, zone, period)
    lines.add_faint("Other methods", {each.method: _series(each) for each in others})
    if best:
        lines.add("Best estimate", _series(best), "shadow", dash="dot")
    if paid_on:
        lines.add("Programme's rule", _series(paid_on), "baseline", width=2.5)
    lines.add("Metered", load, "actual")
    return lines.figure()


def _series(baseline: StoredBaseline) -> IntervalSeries:
    return IntervalSeries.on_grid(baseline.grid, baseline.kw)


class _Lines:
    """Each interval is drawn as a level, so that an event of one interval shows too."""

    def __init__(self, around: Grid, zone: str, event: Period) -> None:
        self._grid = Grid.spanning(around.start, around.end + timedelta(minutes=1), _DRAWN_MINUTES)
        self.chart = TimeChart(self._grid, zone, "Load", from_zero=False)
        self.chart.highlight(event)
        self._faint: list[Figure] = []

    def add(
        self, name: str, series: IntervalSeries, meaning: str, *, width: float = 2, dash: str = "solid"
    ) -> None:
        self.chart.line(name, series.mean_over(self._grid), meaning, width=width, dash=dash)

    def add_faint(self, group: str, series: Mapping[str, IntervalSeries]) -> None:
        """Many lines share one entry in the legend. They must be added first."""
        for name, each in series.items():
            if np.isfinite(each.mean_over(self._grid)).any():
                self.add(group, each, "expected", width=1)
                look = {"legendgroup": "faint", "showlegend": not self._faint, "opacity": 0.55}
                hover = {"hovertemplate": f"{plain(name)}: %{{y:,.1f}} kW<extra></extra>"}
                unlisted = {"hovertemplate": None, "hoverinfo": "skip"}  # A box of them would hide the chart.
                self._faint.append(look | (hover if len(series) <= _MOST_DAYS else unlisted))

    def figure(self) -> Figure | None:
        if figure := self.chart.figure():
            for trace in figure["data"]:
                trace["line"]["shape"] = "hv"
            for trace, look in zip(figure["data"], self._faint, strict=False):
                trace |= look
        return figure


def ranking_chart(bars: Sequence[tuple[str, float, bool]]) -> Figure | None:
    """Each bar is a method's name, its RRMSE and whether a programme pays on it."""
    if not bars:
        return None
    errors_pct = np.array([pct for _, pct, _ in bars])
    # One wild method must not flatten the rest.
    reach_pct = math.ceil(1.1 * max(PASS_MARK_PCT, min(errors_pct.max(), 3 * float(np.median(errors_pct)))))
    traces = [
        {"type": "bar", "orientation": "h", "name": name, "marker": {"color": colour(meaning)}}
        | {"x": numbers(errors_pct[rows]), "y": rows, "hovertemplate": "%{x:,.2f}%"}
        for name, meaning, wanted in (
            ("Other methods", "expected", False),
            ("Programme's rule", "baseline", True),
        )
        if (rows := [row for row, (*_, pays) in enumerate(bars) if pays == wanted])
    ]
    mark = {"x0": PASS_MARK_PCT, "x1": PASS_MARK_PCT, "yref": "paper", "y0": 0, "y1": 1}
    label = {
        "x": PASS_MARK_PCT,
        "yref": "paper",
        "y": 1,
        "xanchor": "right",
        "yanchor": "top",
        "showarrow": False,
    }
    layout = {
        "height": _FRAME_PIXELS + _ROW_PIXELS * len(bars),
        "barmode": "overlay",
        "bargap": 0.35,
        "hovermode": "y unified",
        "xaxis": {
            "title": {"text": "RRMSE, %"},
            "range": [0, reach_pct],
            "fixedrange": True,
            "tickformatstops": [],
            "hoverformat": ".2f",
        },
        "yaxis": {"tickvals": list(range(len(bars))), "ticktext": [plain(name) for name, *_ in bars]}
        | {"range": [len(bars) - 0.5, -0.5], "showgrid": False, "zeroline": False, "fixedrange": True},
        "shapes": [{"type": "line", "line": {"color": colour("below"), "width": 1.5, "dash": "dash"}} | mark],
        "annotations": [label | {"text": "Pass mark"}],
    }
    return {"data": traces, "layout": layout}
