"""A meter's cleaned readings, with its gaps and what was dropped or filled."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from buildings.metering.findings import GAP, Finding
from buildings.metering.models import Meter
from buildings.metering.quality import Stretch
from forecasting.series.averages import or_else
from forecasting.series.cleaning import Verdict
from forecasting.series.grid import Floats, Grid, Ints, to_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import run_bounds
from portal.charts.capacity import mark_present
from portal.charts.figures import Figure, TimeChart, colour, numbers, wall_clock
from portal.ui.focus import Focus

# A verdict's name in the legend, its colour, and its dash or symbol.
_RUNS = {
    Verdict.EXCLUDED: ("Excluded", "expected", "dot"),
    Verdict.STUCK: ("Stuck", "shadow", "solid"),
    Verdict.DEAD: ("Dead", "below", "solid"),
}
_SPIKES = {
    Verdict.OUTLIER: ("Outlier", "below", "x-thin"),
    Verdict.IMPOSSIBLE: ("Impossible", "below", "triangle-up"),
}
_FILLS = ("Filled", "scheduled", "circle-open")
_CROWD = 100  # More marks of one kind are drawn small, or they would hide the line.
_HEADROOM = 0.1  # Of the kept readings' range.


class QualityChart:
    """Add the stretches in turn. Only a figure for each step of the grid is held."""

    def __init__(self, meter: Meter, grid: Grid) -> None:
        self._meter, self._grid = meter, grid
        self._low, self._high = np.full(grid.count, np.nan), np.full(grid.count, np.nan)
        self._sums: dict[Verdict, Floats] = defaultdict(lambda: np.zeros(grid.count))
        self._weights: dict[Verdict, Floats] = defaultdict(lambda: np.zeros(grid.count))
        self._points: dict[tuple[str, str, str], list[IntervalSeries]] = defaultdict(list)

    def add(self, stretch: Stretch) -> None:
        cleaned = stretch.cleaned
        self._add_means(Verdict.KEPT, cleaned)
        if cleaned:
            cells = self._cells(cleaned.start_minutes)
            firsts, _ = run_bounds(cells)
            np.fmin.at(self._low, cells[firsts], np.minimum.reduceat(cleaned.values, firsts))
            np.fmax.at(self._high, cells[firsts], np.maximum.reduceat(cleaned.values, firsts))
        for verdict in _RUNS:
            self._add_means(verdict, stretch.given(verdict))
        for verdict, look in _SPIKES.items():
            self._points[look].append(self._largest_in_each_step(stretch.given(verdict)))
        self._points[_FILLS].append(self._largest_in_each_step(stretch.fills))

    def figure(self, findings: Sequence[Finding], focus: Focus) -> Figure | None:
        meter, is_load = self._meter, self._meter.kind != Meter.Kind.TEMPERATURE
        chart = TimeChart(
            self._grid, focus.zone, "Load" if is_load else "Outdoors", meter.unit, from_zero=is_load
        )
        if (self._high > self._low).any():
            chart.band("Lowest to highest", self._low, self._high, "range")
        chart.line("Cleaned", self._means(Verdict.KEPT), "actual" if is_load else "temperature", width=1.25)
        for verdict, (name, meaning, dash) in _RUNS.items():
            chart.line(name, self._means(verdict), meaning, width=3 if dash == "solid" else 1.5, dash=dash)
        if not focus.is_historic:
            mark_present(chart, focus)
        if not (figure := chart.figure()):
            return None
        drawn = np.concatenate([self._low, self._high, *map(self._means, self._sums), [0.0] * is_load])
        low, high = float(np.nanmin(drawn)), float(np.nanmax(drawn))
        points = {look: IntervalSeries.overlay(parts) for look, parts in self._points.items()}
        marks = [self._marks(each, look, low, high, focus.zone) for look, each in points.items() if each]
        gaps = [finding for finding in findings if finding.kind == GAP and not finding.is_filled]
        figure["data"] = [*self._gap_traces(gaps, low, high, focus.zone), *figure["data"], *marks]
        return figure

    def _cells(self, minutes: Ints) -> Ints:
        return (minutes - to_minute(self._grid.start)) // self._grid.minutes

    def _add_means(self, verdict: Verdict, series: IntervalSeries) -> None:
        if series:
            means = series.mean_over(self._grid, min_coverage=0)
            minutes = np.bincount(self._cells(series.start_minutes), series.minutes, self._grid.count)
            weights = np.where(np.isnan(means), 0, np.maximum(minutes, 1))
            self._sums[verdict] += or_else(means, 0.0) * weights
            self._weights[verdict] += weights

    def _means(self, verdict: Verdict) -> Floats:
        weights = self._weights[verdict]
        return self._sums.get(verdict, 0.0) / np.where(weights > 0, weights, np.nan)

    def _largest_in_each_step(self, series: IntervalSeries) -> IntervalSeries:
        cells = self._cells(series.start_minutes)
        order = np.lexsort((-np.abs(series.values), cells))
        return series.select(order[run_bounds(cells[order])[0]])

    def _marks(
        self, points: IntervalSeries, look: tuple[str, str, str], low: float, high: float, zone: str
    ) -> Figure:
        """A spike is drawn at the edge, or it would flatten all else. Its label has the true value."""
        name, meaning, symbol = look
        room = _HEADROOM * (high - low or 1)
        size = 8 if len(points) <= _CROWD else 3
        outline = {"color": colour(meaning), "width": size / 5}
        return {
            "name": name,
            "x": wall_clock(points.start_minutes, zone),
            "y": numbers(points.values.clip(low - room, high + room)),
            "customdata": numbers(points.values),
            "mode": "markers",
            "marker": {"symbol": symbol, "size": size, "color": colour(meaning), "line": outline},
            "hovertemplate": f"%{{customdata:,.4~r}} {self._meter.unit}",
        }

    def _gap_traces(self, gaps: Sequence[Finding], low: float, high: float, zone: str) -> list[Figure]:
        """Shade the gaps. One shorter than a step would not show, and gets a tick."""
        spans = np.array([(gap.start_minute, gap.end_minute) for gap in gaps], np.int64).reshape(-1, 2)
        is_long = spans[:, 1] - spans[:, 0] >= self._grid.minutes
        traces: list[Figure] = []
        if is_long.any():
            starts, ends = (wall_clock(spans[is_long, side], zone) for side in (0, 1))
            times = [
                at for start, end in zip(starts, ends, strict=True) for at in (start, start, end, end, None)
            ]
            shading = {"mode": "none", "fill": "toself", "fillcolor": colour("period"), "hoverinfo": "skip"}
            traces.append(
                {"name": "Gap", "x": times, "y": [low, high, high, low, None] * len(starts)} | shading
            )
        if not is_long.all():
            short = np.sort(spans[~is_long, 0])
            ticks = short[run_bounds(self._cells(short))[0]]
            marker = {"symbol": "line-ns", "size": 8, "line": {"color": colour("persistence"), "width": 1.5}}
            place = {"x": wall_clock(ticks, zone), "y": [low] * len(ticks)}
            traces.append(
                {"name": "Short gap", "mode": "markers", "marker": marker, "hoverinfo": "skip"} | place
            )
        return traces
