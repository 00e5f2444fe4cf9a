"""The estimate of heating and cooling load, on a building's Data tab."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from buildings.estimates.models import EstimateFit
from buildings.estimates.stored import estimates_between, fit_serving, has_sub_meter, offers_flexible_load
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from forecasting.flexible.model import ChangePointModel, Mode, Response
from forecasting.series.grid import Floats, Grid
from forecasting.series.intervals import IntervalSeries
from portal.charts.capacity import mark_present, offer_day_zooms
from portal.charts.figures import TimeChart
from portal.ui.focus import Focus
from portal.ui.formatting import UNKNOWN, day_name, number
from portal.ui.intervals import interval_table
from portal.ui.tables import Column, Table


@dataclass(frozen=True)
class _Row:
    mode: Mode
    response: Response | None


def estimate_section(building: Building, grid: Grid, focus: Focus) -> dict[str, Any]:
    meters = meters_of(building)
    if has_sub_meter(meters) or Meter.Kind.TOTAL not in meters:
        return {}
    if Meter.Kind.TEMPERATURE not in meters:
        return {
            "estimate_verdict": "Cannot tell. It needs outdoor temperatures, from a sensor or the weather service."
        }
    fit = fit_serving(building, min(focus.until, grid.start_of(grid.count - 1)))
    if fit is None:
        is_earlier = building.estimate_fits.exists()
        verdict = (
            "None was made for these days."
            if is_earlier
            else "It follows in a minute, once a worker is running."
        )
        return {"estimate_verdict": verdict}
    if (model := fit.model) is None:
        return {"estimate_verdict": f"Cannot tell. {fit.doubt} It is tried again every two weeks."}
    return _drawn(building, grid, focus) | {
        "estimate_verdict": _use(building, is_in_use=Meter.Kind.FLEXIBLE in meters),
        "estimate_fit": _fit_table(model),
        "estimate_fit_note": _fit_note(fit),
    }


def _use(building: Building, *, is_in_use: bool) -> str:
    if is_in_use:
        return "Not metered. The flexible-load resource is scheduled and monitored on the cautious figure."
    if offers_flexible_load(building):
        return "Not metered. The flexible-load resource is not scheduled on it at present."
    return "Not metered. If an admin adds a flexible-load resource, its promise will rest on the cautious figure."


def _drawn(building: Building, grid: Grid, focus: Focus) -> dict[str, Any]:
    readings, estimate = estimates_between(building, grid.start, grid.end)
    total_kw, kw, low_kw, high_kw = (
        IntervalSeries.of(readings.start_minutes, readings.minutes, values).mean_over(grid)
        for values in (readings.values, estimate.kw, estimate.low_kw, estimate.high_kw)
    )
    chart = TimeChart(grid, focus.zone, "Heating and cooling")
    chart.band("Range, p10 to p90", low_kw, high_kw, "range")
    chart.line("Estimate", kw, "expected", width=1.5, dash="dot")
    chart.line("Cautious estimate", low_kw, "scheduled", width=1.75)
    mark_present(chart, focus)
    offer_day_zooms(chart, grid, focus)
    series = {"total_kw": total_kw, "estimate_kw": kw, "estimate_p10_kw": low_kw, "estimate_p90_kw": high_kw}
    known = ~np.isnan(kw)

    def mean(values: Floats) -> float | None:
        return float(values[known].mean()) if known.any() else None

    columns = {("", field): values for field, values in series.items()}
    return {
        "estimate_figure": chart.figure(),
        "estimate_means": {field: mean(values) for field, values in series.items()},
        "estimate_values": interval_table(
            "estimate", "Estimated heating and cooling", grid, focus.zone, columns
        ),
    }


def _fit_note(fit: EstimateFit) -> str:
    return (
        f"Fitted on {fit.day_count} days before {day_name(fit.first_day)}, with ± one standard error. Explained is "
        "the share of the load's changes, between like hours of the same month, that temperature accounts for."
    )


def _fit_table(model: ChangePointModel) -> Table:
    def change_point(row: _Row) -> str:
        if not (response := row.response):
            return UNKNOWN
        side = "Below" if response.side == "heating" else "Above"
        return f"{side} {response.change_point_c:z.1f} ± {response.change_point_error_c:.1f} °C"

    def slope(row: _Row) -> str:
        if not (response := row.response):
            return UNKNOWN
        return f"{number(response.kw_per_c)} ± {number(response.kw_per_c_error)} kW per °C"

    def of_response(field: str) -> Column:
        return Column("", field, lambda row: row.response and getattr(row.response, field))

    columns = [
        Column("Hours", "hours", lambda row: f"{row.mode.name.capitalize()} hours"),
        Column(
            "Load follows", "side", lambda row: row.response.side.capitalize() if row.response else "Neither"
        ),
        Column("Change point", "", show=change_point),
        Column("Slope", "", show=slope),
        *map(of_response, ("change_point_c", "change_point_error_c", "kw_per_c", "kw_per_c_error")),
        Column("Explained", "explained_share", lambda row: row.mode.explained_share, _explained),
        Column("Scatter, kW", "scatter_kw", lambda row: row.mode.scatter_kw),
    ]
    rows = [_Row(mode, response) for mode in model.modes for response in (mode.responses or (None,))]
    return Table("estimate-fit", "The fit behind the estimate", columns, rows)


def _explained(row: _Row) -> str:
    return f"{row.mode.explained_share:.0%}" if row.response else UNKNOWN
