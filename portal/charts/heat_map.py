"""Deviation by building and hour."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np

from buildings.schedules.standings import Standing
from forecasting.series.grid import Grid
from portal.charts.figures import Figure, colour, numbers, plain
from portal.ui.formatting import day_name

_FULL_COLOUR_PCT = 50
_LABEL_LENGTH = 26
_ROW_PIXELS, _FRAME_PIXELS = 20, 130


def deviation_heat_map(standings: Sequence[Standing], grid: Grid, zone: str) -> Figure | None:
    """Colour is the share of the schedule, so that small buildings show as clearly as large ones."""
    shown = [standing for standing in standings if not np.isnan(standing.hourly_deviation_kw).all()]
    if not shown:
        return None
    starts = [grid.start_of(position).astimezone(ZoneInfo(zone)) for position in range(grid.count)]
    names = [standing.building.name for standing in shown]
    cells = {
        "type": "heatmap",
        # Rows and columns are numbered, since two buildings can share a name, and two hours a label.
        "x": list(range(grid.count)),
        "z": [numbers(np.round(_deviation_pct(standing))) for standing in shown],
        "customdata": [numbers(standing.hourly_deviation_kw) for standing in shown],
        "text": [[f"{plain(name)}, {start:%H:%M}" for start in starts] for name in names],
        "hovertemplate": "%{text}<br>%{customdata:+,.2~f} kW against the schedule<extra></extra>",
        "hoverongaps": False,
        "xgap": 2,
        "ygap": 2,
        "zmin": -_FULL_COLOUR_PCT,
        "zmax": _FULL_COLOUR_PCT,
        "colorscale": [[0, colour("below")], [0.5, colour("level")], [1, colour("above")]],
        "colorbar": {"orientation": "h", "thickness": 8, "outlinewidth": 0, "ticksuffix": "%", "nticks": 5}
        | {"lenmode": "pixels", "len": 200, "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    }
    ticks = [position for position, start in enumerate(starts) if start.hour % 6 == 0]
    bare = {"showgrid": False, "zeroline": False, "fixedrange": True}
    layout = {
        "height": _FRAME_PIXELS + _ROW_PIXELS * len(shown),
        "hovermode": "closest",
        "showlegend": False,
        "xaxis": bare
        | {"tickvals": ticks, "ticktext": [f"{starts[position]:%H:%M}" for position in ticks]}
        | {"title": {"text": f"{zone}, to {day_name(starts[-1].date())}"}},
        "yaxis": bare
        | {"tickvals": list(range(len(names))), "ticktext": [_label(name) for name in names]}
        | {"autorange": "reversed"},
    }
    return {"data": [cells], "layout": layout}


def _deviation_pct(standing: Standing) -> np.ndarray:
    # Against a schedule of next to nothing, any deviation would be a full colour.
    return 100 * standing.hourly_deviation_kw / np.maximum(standing.hourly_scheduled_kw, 1.0)


def _label(name: str) -> str:
    return plain(name if len(name) <= _LABEL_LENGTH else f"{name[: _LABEL_LENGTH - 1]}…")
