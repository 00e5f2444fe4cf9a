"""Forecast errors: one meter's by day, and many meters' side by side."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta

import numpy as np

from buildings.forecasts.models import DayScore
from buildings.forecasts.reports import Report
from buildings.metering.models import Meter
from forecasting.series.grid import Floats
from portal.charts.figures import Figure, colour, hover_format, numbers, plain

_LABEL_LENGTH = 26
_REACH = 4  # Times the typical meter's figure.
_ROW_PIXELS, _FRAME_PIXELS = 22, 130
_TAIL_PCT = 10.0
_Sides = Callable[[Report], tuple[float, float]]


def daily_error_chart(
    scores: Sequence[DayScore], zone: str, highlight: tuple[date, date] | None = None
) -> Figure | None:
    if not scores:
        return None
    by_day = {score.day: score for score in scores}
    days = [
        scores[0].day + timedelta(days=count) for count in range((scores[-1].day - scores[0].day).days + 1)
    ]

    def errors_kw(error_of: Callable[[DayScore], float]) -> list[float | None]:
        return numbers(np.array([error_of(by_day[day]) if day in by_day else np.nan for day in days]))

    def dots(name: str, values: list[float | None], meaning: str, symbol: str) -> Figure:
        look = {"line": {"color": colour(meaning), "width": 1.5}, "marker": {"size": 6, "symbol": symbol}}
        return {"name": name, "y": values, "mode": "lines+markers"} | look

    served = {"type": "bar", "name": "Forecast", "marker": {"color": colour("expected")}}
    shadow_kw = errors_kw(lambda score: np.nan if score.modelled == score.served else score.modelled.mae_kw)
    traces = [
        dots("Persistence", errors_kw(lambda score: score.persistence.mae_kw), "persistence", "circle"),
        served | {"y": errors_kw(lambda score: score.served.mae_kw)},
    ]
    if any(kw is not None for kw in shadow_kw):
        traces.insert(0, dots("Model, in the shadow", shadow_kw, "shadow", "diamond"))
    layout: Figure = {
        "xaxis": {
            "type": "date",
            "title": {"text": f"Day in {zone}"},
            "hoverformat": "%a %-d %b",
            "showgrid": False,
        }
        | ({"dtick": 86_400_000} if len(days) < 5 else {}),
        "yaxis": {"title": {"text": "Mean error, kW"}, "rangemode": "tozero"},
        "bargap": 0.3,
    }
    if highlight:
        area = {
            "type": "rect",
            "x0": f"{highlight[0] - timedelta(days=1)} 12:00",
            "x1": f"{highlight[1]} 12:00",
        }
        look = {"fillcolor": colour("period"), "line": {"width": 0}, "layer": "below"}
        layout["shapes"] = [area | look | {"yref": "paper", "y0": 0, "y1": 1}]
    data = [trace | {"hovertemplate": f"%{{y:{hover_format(trace['y'])}}} kW"} for trace in traces]
    return {"x": [day.isoformat() for day in days], "data": data, "layout": layout}


def over_and_under_chart(reports: Sequence[Report]) -> Figure | None:
    return _two_sided(
        reports,
        ("Too high", "Too low"),
        lambda report: (report.served.mope_pct, report.served.mupe_pct),
        (
            "Persistence",
            "persistence",
            lambda report: (report.persistence.mope_pct, report.persistence.mupe_pct),
        ),
        "Share of the load, %",
    )


def band_chart(reports: Sequence[Report]) -> Figure | None:
    return _two_sided(
        reports,
        ("Below p10", "Above p90"),
        lambda report: (report.served.below_band_pct, report.served.above_band_pct),
        ("Aim", "actual", lambda report: (_TAIL_PCT, _TAIL_PCT)),
        "Share of the time, %",
    )


def _two_sided(
    reports: Sequence[Report],
    names: tuple[str, str],
    sides: _Sides,
    marks: tuple[str, str, _Sides],
    axis_title: str,
) -> Figure | None:
    """The left side is the one that costs money: less load than was forecast."""
    shown = [report for report in reports if report.served.hours]
    if not shown:
        return None
    rows = list(range(len(shown)))  # Numbered, since two buildings can share a name.
    mark_name, mark_meaning, mark_sides = marks
    bars_pct, marks_pct = (np.array([of(report) for report in shown]).T for of in (sides, mark_sides))
    reach_pct = _reach_pct(np.vstack([bars_pct, marks_pct]))
    hover = {"hovertemplate": "%{customdata:,.1f}%"}
    traces = [
        hover
        | {"name": mark_name, "mode": "markers", "showlegend": side == 0, "legendgroup": "marks"}
        | {"x": numbers(sign * marks_pct[side]), "y": rows, "customdata": numbers(marks_pct[side])}
        | {"marker": {"symbol": "line-ns", "size": 11, "line": {"color": colour(mark_meaning), "width": 2}}}
        for side, sign in enumerate((-1, 1))
    ] + [
        hover
        | {"type": "bar", "orientation": "h", "name": names[side], "marker": {"color": colour(meaning)}}
        | {
            "x": numbers(sign * np.minimum(bars_pct[side], reach_pct)),
            "y": rows,
            "customdata": numbers(bars_pct[side]),
        }
        | {"text": [f"{pct:,.0f}%, off the scale" if pct > reach_pct else "" for pct in bars_pct[side]]}
        for side, sign, meaning in ((1, 1, "above"), (0, -1, "below"))
    ]
    layout = {
        "height": _FRAME_PIXELS + _ROW_PIXELS * len(shown),
        "barmode": "overlay",
        "bargap": 0.35,
        "hovermode": "y unified",
        "xaxis": {"title": {"text": axis_title}, "fixedrange": True} | _mirrored_ticks(reach_pct),
        "yaxis": {"tickvals": rows, "ticktext": [_label(report.meter) for report in shown]}
        | {"range": [len(shown) - 0.5, -0.5], "showgrid": False, "zeroline": False, "fixedrange": True},
    }
    return {"data": traces, "layout": layout}


def _reach_pct(values_pct: Floats) -> float:
    """Return where the axis ends. One wild meter must not flatten the rest, so its bar is cut and labelled."""
    by_meter = np.nan_to_num(values_pct).max(axis=0)
    return max(min(float(by_meter.max()), _REACH * float(np.median(by_meter))), 1.0)


def _mirrored_ticks(reach_pct: float) -> Figure:
    """Both sides count up from the middle."""
    decade = 10 ** np.floor(np.log10(reach_pct / 3))
    step = float(next(decade * factor for factor in (1, 2, 5, 10) if 3 * decade * factor >= reach_pct))
    ticks = [step * count for count in range(-3, 4)]
    return {
        "range": [-1.05 * reach_pct, 1.05 * reach_pct],
        "tickvals": ticks,
        "ticktext": [f"{abs(tick):g}" for tick in ticks],
    }


def _label(meter: Meter) -> str:
    name, suffix = meter.building.name, "" if meter.kind == Meter.Kind.TOTAL else f", {meter.kind}"
    room = _LABEL_LENGTH - len(suffix)
    return plain((name if len(name) <= room else f"{name[: room - 1].rstrip()}…") + suffix)
