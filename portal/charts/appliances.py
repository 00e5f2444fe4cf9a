"""Appliances: stacks of their load and flexibility, one's forecasts and cycles, and a plan of pauses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from buildings.events.models import Event
from buildings.forecasts.stored import StoredForecast
from forecasting.appliances.duty import CycleProfile, DutyForecast
from forecasting.series.grid import Flags, Floats, Grid
from portal.charts.capacity import mark_present
from portal.charts.figures import Figure, TimeChart
from portal.ui.focus import Focus

_COLOURS = 7  # No more stay apart for a colour-blind reader.
_NAME_LENGTH = 28
_FORECAST_OPACITY = 0.45


@dataclass(frozen=True)
class Layer:
    """One colour of a stack."""

    name: str
    meaning: str
    appliance_ids: list[int]

    def total_kw(self, kw_by_id: Mapping[int, Floats]) -> Floats:
        return known_sum([kw_by_id[pk] for pk in self.appliance_ids])


def known_sum(series: Sequence[Floats]) -> Floats:
    """Add up what is known. Where nothing is, the sum is unknown too."""
    return np.where(np.isnan(series).all(axis=0), np.nan, np.nansum(series, axis=0))


def layers_of(names: Mapping[int, str], sizes_kw: Mapping[int, float]) -> list[Layer]:
    """The largest have a colour each, and the rest share one."""
    ranked = sorted(names, key=lambda pk: -sizes_kw[pk])
    meanings = [*(f"stack-{number + 1}" for number in range(_COLOURS)), "stack-rest"]
    alone = len(ranked) if len(ranked) <= len(meanings) else _COLOURS
    layers = [Layer(_short(names[pk]), meanings[place], [pk]) for place, pk in enumerate(ranked[:alone])]
    rest = ranked[alone:]
    return [*layers, Layer(f"{len(rest)} others", meanings[-1], rest)] if rest else layers


def load_stack(
    layers: Sequence[Layer], kw_by_id: Mapping[int, Floats], is_ahead: Flags, grid: Grid, focus: Focus
) -> Figure | None:
    opacity = np.where(is_ahead, _FORECAST_OPACITY, 1).tolist()
    stacked = [(layer, layer.total_kw(kw_by_id), {"opacity": opacity}) for layer in layers]
    return _stack("Load", stacked, grid, focus)


def flexibility_stack(
    layers: Sequence[Layer],
    shed_kw: Mapping[int, Floats],
    shift_kw: Mapping[int, Floats],
    grid: Grid,
    focus: Focus,
) -> Figure | None:
    hatched = {"pattern": {"shape": "/", "fillmode": "overlay", "fgcolor": "var(--surface)", "size": 6}}
    stacked = [
        (Layer(f"{layer.name}, {verb}", layer.meaning, []), layer.total_kw(kw_by_id), look)
        for verb, kw_by_id, look in (("shed", shed_kw, {}), ("shifted", shift_kw, hatched))
        for layer in layers
    ]
    return _stack("Flexibility", [each for each in stacked if (each[1] > 0).any()], grid, focus)


def forecast_chart(metered_kw: Floats, forecast: StoredForecast, grid: Grid, focus: Focus) -> Figure | None:
    scale, unit = _unit_for(np.append(metered_kw, forecast.kw))
    chart = TimeChart(grid, focus.zone, "Load", unit)
    chart.band("Forecast range, p10 to p90", scale * forecast.p10_kw, scale * forecast.p90_kw, "range")
    chart.line("Metered", scale * metered_kw, "actual", width=1.25)
    chart.line("Forecast", scale * forecast.kw, "scheduled", width=1.75)
    mark_present(chart, focus)
    return chart.figure()


def cycle_chart(
    metered_kw: Floats, ahead_kw: Floats, cycles: CycleProfile, grid: Grid, focus: Focus
) -> Figure | None:
    scale, unit = _unit_for(np.append(metered_kw, ahead_kw))
    chart = TimeChart(grid, focus.zone, "Load", unit)
    if cycles.threshold_kw is not None:
        chart.line(
            "ON above", np.full(grid.count, scale * cycles.threshold_kw), "limit", width=1, dash="dash"
        )
    chart.line("Forecast from its cycles", scale * ahead_kw, "scheduled", width=1.75)
    chart.line("Metered", scale * metered_kw, "actual", width=1.25)
    for start, end in cycles.on_periods:
        if end > grid.start:
            chart.highlight((max(start, grid.start), end))
    mark_present(chart, focus)
    return chart.figure()


def seconds_on_chart(duty: DutyForecast, zone: str) -> Figure | None:
    chart = TimeChart(Grid(duty.start, 1, len(duty.on_seconds)), zone, "ON in each minute", "s")
    chart.bars("Expected time ON", duty.on_seconds.astype(float), "scheduled")
    if figure := chart.figure():
        figure["layout"]["yaxis"] |= {"range": [0, 60], "dtick": 30}
        figure["layout"]["showlegend"] = False
    return figure


def plan_chart(
    cut_kw: Floats, rebound_kw: Floats, grid: Grid, event: Event, zone: str, now: datetime
) -> Figure | None:
    scale, unit = _unit_for(np.append(cut_kw, rebound_kw))
    chart = TimeChart(grid, zone, "Change in load", unit)
    chart.bars("Cut", -scale * cut_kw, "scheduled")
    chart.bars("Catching up", scale * rebound_kw, "persistence")
    chart.highlight(event.period)
    chart.mark(now, "Now")
    if figure := chart.figure():
        figure["layout"]["bargap"] = 0
    return figure


def _stack(
    title: str, stacked: Sequence[tuple[Layer, Floats, Mapping[str, object]]], grid: Grid, focus: Focus
) -> Figure | None:
    drawn = [each for each in stacked if not np.isnan(each[1]).all()]
    if not drawn:
        return None
    scale, unit = _unit_for(known_sum([kw for _, kw, _ in drawn]))
    chart = TimeChart(grid, focus.zone, title, unit)
    for layer, kw, look in drawn:
        chart.bars(
            layer.name, scale * kw, layer.meaning, line={"color": "var(--surface)", "width": 0.5}, **look
        )
    mark_present(chart, focus)
    if figure := chart.figure():
        figure["layout"]["bargap"] = 0.08
    return figure


def _unit_for(kw: Floats) -> tuple[int, str]:
    return (1000, "W") if np.nan_to_num(kw).max(initial=0) < 1 else (1, "kW")


def _short(name: str) -> str:
    return name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 1]}…"
