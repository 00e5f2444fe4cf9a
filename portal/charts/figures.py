"""The parts of a chart over time. Colours are the style sheet's, named by what they mean."""

import html
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from forecasting.series.grid import Flags, Floats, Grid, Ints, Period, index_of, minutes_of, to_minute

Figure = dict[str, Any]


def colour(meaning: str) -> str:
    return f"var(--chart-{meaning})"


def plain(text: str) -> str:
    """Plotly reads labels as HTML, so pass anything a user wrote through this."""
    return html.escape(text, quote=False)


def numbers(values: Floats) -> list[float | None]:
    """JSON has no NaN, and Plotly draws null as a gap."""
    return [None if value != value else value for value in np.round(values, 3).tolist()]


def hover_format(values: ArrayLike | list[float | None]) -> str:
    """Return a format that shows about three figures of the largest value, be it a fridge's or a factory's."""
    largest = np.nan_to_num(np.abs(np.asarray(values, dtype=float))).max(initial=0)
    return f",.{sum(largest < limit for limit in (100, 10, 1))}f"


def wall_clock(minutes: Ints, zone: str) -> list[str]:
    """Plotly ignores offsets, so times go to it as the zone's clock shows them.

    Autumn's repeated hour is drawn at double speed, so that no line runs backwards.
    """

    def offsets(at: Ints) -> Ints:
        return minutes_of(index_of(at).tz_convert(zone).tz_localize(None).tz_localize("UTC")) - at

    before, after = offsets(minutes - 60), offsets(minutes + 60)
    wall = minutes + offsets(minutes)
    for position in np.flatnonzero(after < before):
        wall[position] = minutes[position] + round(offsets(minutes[position] + np.arange(-60, 60)).mean())
    return [text.replace("T", " ") for text in np.datetime_as_string(wall.astype("datetime64[m]")).tolist()]


class TimeChart:
    """Lines and bands on one grid. What is added later is drawn on top."""

    def __init__(
        self, grid: Grid, zone: str, axis_title: str, unit: str = "kW", *, from_zero: bool = True
    ) -> None:
        self._grid, self._zone, self._unit = grid, zone, unit
        self._times = wall_clock(grid.start_minutes, zone)
        self._traces: list[Figure] = []
        self._zooms: list[Figure] = []
        self._layout: Figure = {
            "xaxis": {
                "type": "date",
                "title": {"text": f"Time in {zone}"},
                "range": [self._times[0], self._times[-1]],
            },
            "yaxis": {
                "title": {"text": f"{axis_title}, {unit}"},
                "rangemode": "tozero" if from_zero else "normal",
            },
            "shapes": [],
            "annotations": [],
        }

    def line(self, name: str, values: Floats, meaning: str, *, width: float = 2, dash: str = "solid") -> None:
        known = ~np.isnan(values)
        if not known.any():
            return
        trace = {
            "name": plain(name),
            "y": numbers(values),
            "mode": "lines",
            "line": {"color": colour(meaning), "width": width, "dash": dash},
            "hovertemplate": self._hover(values),
        }
        alone = known & ~_beside(known)
        if alone.any():  # A line needs two points.
            marker = {"size": (alone * 5).tolist(), "opacity": 1, "line": {"width": 0}}
            trace |= {"mode": "lines+markers", "marker": marker}
        self._traces.append(trace)

    def bars(self, name: str, values: Floats, meaning: str, **marker: object) -> None:
        """Stack on the earlier bars, up from 0 or down from it."""
        look = {"marker": {"color": colour(meaning), **marker}, "hovertemplate": self._hover(values)}
        self._traces.append({"type": "bar", "name": plain(name), "y": numbers(values)} | look)
        self._layout["barmode"] = "relative"
        self._layout["xaxis"].pop("range", None)  # It would cut the outer bars in half.

    def band(self, name: str, low: Floats, high: Floats, meaning: str) -> None:
        """Shade between two series, as one outline for each unbroken stretch."""
        known = ~np.isnan(low) & ~np.isnan(high)
        times: list[str | None] = []
        outline: list[float | None] = []
        for first, end in np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2):
            times += [*self._times[first:end], *reversed(self._times[first:end]), None]
            outline += [*numbers(high[first:end]), *reversed(numbers(low[first:end])), None]
        if times:
            shading = {"mode": "none", "fill": "toself", "fillcolor": colour(meaning), "hoverinfo": "skip"}
            self._traces.append({"name": plain(name), "x": times, "y": outline} | shading)

    def mark(self, moment: datetime, label: str) -> None:
        if not self._grid.start <= moment <= self._grid.end:
            return
        (at,) = wall_clock(np.array([to_minute(moment)]), self._zone)
        rule = {"color": colour("marker"), "width": 1}
        self._layout["shapes"].append(
            {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": rule}
        )
        place = {"x": at, "yref": "paper", "y": 1, "xanchor": "left", "xshift": 3, "yanchor": "top"}
        self._layout["annotations"].append(place | {"text": plain(label), "showarrow": False})

    def highlight(self, period: Period, label: str = "") -> None:
        start, end = self._ends_of(period)
        area = {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
        look = {"fillcolor": colour("period"), "line": {"width": 0}, "layer": "below"}
        self._layout["shapes"].append(area | look)
        if label:
            place = {"x": start, "yref": "paper", "y": 0, "xanchor": "left", "yanchor": "bottom"}
            self._layout["annotations"].append(place | {"text": plain(label), "showarrow": False})

    def offer_zoom(self, label: str, period: Period) -> None:
        """Add a button that shows this period. Unlike dragging, it works by keyboard and on a phone."""
        self._zooms.append({"label": label, "range": self._ends_of(period)})

    def _hover(self, values: Floats) -> str:
        return f"%{{y:{hover_format(values)}}} {self._unit}"

    def _ends_of(self, period: Period) -> list[str]:
        return wall_clock(np.array([to_minute(moment) for moment in period]), self._zone)

    def figure(self) -> Figure | None:
        """Return None with nothing to draw. Traces without times of their own share `x`."""
        figure = {"x": self._times, "data": self._traces, "layout": self._layout, "zooms": self._zooms}
        return figure if self._traces else None


def widened(flags: Flags) -> Flags:
    """Take in each neighbour, so that a stretch joins up with what lies on either side."""
    return flags | _beside(flags)


def _beside(flags: Flags) -> Flags:
    padded = np.pad(flags, 1)
    return padded[:-2] | padded[2:]
