"""A building's Appliances tab: what each draws, and what each can give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.appliances import reading
from buildings.appliances.reading import Report, Series
from buildings.portfolio.models import Building
from forecasting.series.grid import Floats, Grid, floor_to_interval, to_minute
from portal.charts.appliances import flexibility_stack, known_sum, layers_of, load_stack
from portal.ui import cells
from portal.ui.appliances import appliance_link, limits_text, minutes_text, status_of
from portal.ui.focus import Focus, building_focus
from portal.ui.formatting import energy, small_power
from portal.ui.guards import building_or_404
from portal.ui.intervals import interval_table
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.views.models.wording import NumberColumn, times, toned_badge

DAY_AHEAD_MINUTES = 30


@dataclass(frozen=True)
class Row:
    """An appliance at the page's present. NaN is unknown."""

    report: Report
    load_kw: float
    offer_kw: float  # Over a whole call.
    cut_kw: float  # While it is paused or turned down.
    cut_minutes: float
    rebound_kwh: float

    @property
    def move(self) -> str:
        return f"{small_power(self.cut_kw)} for {minutes_text(self.cut_minutes)}" if self.cut_kw > 0 else ""


@require_safe
def appliances_tab(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    focus = building_focus(request, building)
    context: dict[str, Any] = {"building": building, "focus": focus}
    if rows := rows_at_present(building, focus):
        reports = [row.report for row in rows]
        believed_kw = [
            row.load_kw for row in rows if not (math.isnan(row.load_kw) or _is_misread(row.report))
        ]
        context |= _stacks(building, reports, focus) | {
            "appliances": _table(rows, site),
            "resource": reading.resource_of(building),
            "call_length": minutes_text(reading.call_minutes_of(building)),
            "load_kw": math.fsum(believed_kw) if believed_kw else math.nan,
            "offer_kw": _offered_kw(rows),
            "reporting_count": len(believed_kw),
            "counted_count": sum(report.counts for report in reports),
            "awaited_count": sum(report.awaits_forecast for report in reports),
            "has_flexible": any(report.appliance.is_flexible for report in reports),
            "noted": [(each, *status_of(each)) for each in reports if each.finding and each.finding.detail],
        }
    return page(request, "appliances/tab.html", context)


def rows_at_present(building: Building, focus: Focus) -> list[Row]:
    """The load is that of the latest half-hour with readings, of this one and the two before."""
    start = floor_to_interval(focus.clock, DAY_AHEAD_MINUTES, focus.zone)
    grid = Grid(start - timedelta(minutes=2 * DAY_AHEAD_MINUTES), DAY_AHEAD_MINUTES, 3)
    reports, series, rows = reading.reports(building), reading.series_over(building, grid, focus.now), []
    for report in reports:
        if own := series.get(report.appliance.pk):  # It may just have been removed.
            known_kw, offer = own.metered_kw[~np.isnan(own.metered_kw)], own.offer
            figures = (offer.kw, offer.cut_kw, offer.minutes, offer.rebound_kwh)
            load_kw = float(known_kw[-1]) if len(known_kw) else math.nan
            rows.append(Row(report, load_kw, *(float(each[-1]) for each in figures)))
    return rows


def _is_misread(report: Report) -> bool:
    return report.check is not None and report.check.is_misread


def _offered_kw(rows: Sequence[Row]) -> float:
    counted = [np.array(row.offer_kw) for row in rows if row.report.counts]
    return float(known_sum(counted)) if counted else 0.0


def _stacks(building: Building, reports: Sequence[Report], focus: Focus) -> dict[str, Any]:
    grid = Grid.of_days(focus.day, focus.day, focus.zone, DAY_AHEAD_MINUTES)
    series = reading.series_over(building, grid, focus.now)
    shown = {each.appliance.pk: each for each in reports if each.appliance.pk in series}
    # One that is metered in the wrong unit would flatten all the others.
    drawn = {pk: each for pk, each in shown.items() if not _is_misread(each)}
    layers = layers_of(
        {pk: each.appliance.name for pk, each in drawn.items()},
        {pk: each.check.usual_kw if each.check else 0 for pk, each in drawn.items()},
    )
    is_ahead = grid.start_minutes + grid.minutes > to_minute(focus.clock)
    load_kw = {pk: np.where(is_ahead, series[pk].forecast.kw, series[pk].metered_kw) for pk in drawn}
    shift_kw = {pk: _shifted_kw(each, series[pk]) for pk, each in shown.items()}
    shed_kw = {pk: series[pk].offer.kw - shift_kw[pk] for pk in shown}

    def table(name: str, title: str, **kinds: dict[int, Floats]) -> Table:
        columns = {
            ("", f"{kind}: {each.appliance}"): kw[pk]
            for pk, each in shown.items()
            for kind, kw in kinds.items()
        }
        return interval_table(name, title, grid, focus.zone, columns)

    return {
        "load_figure": load_stack(layers, load_kw, is_ahead, grid, focus),
        "flexibility_figure": flexibility_stack(layers, shed_kw, shift_kw, grid, focus),
        "is_partly_ahead": bool(is_ahead.any()),
        "load": table(
            "load",
            "Load by appliance",
            metered_kw={pk: series[pk].metered_kw for pk in shown},
            forecast_kw={pk: series[pk].forecast.kw for pk in shown},
        ),
        "flexibility": table("flexibility", "Flexibility by appliance", shed_kw=shed_kw, shifted_kw=shift_kw),
    }


def _shifted_kw(report: Report, series: Series) -> Floats:
    """Return the part of its offer that comes back. The rest is saved for good."""
    return series.offer.kw * min(report.appliance.rebound_pct / 100, 1)


def _table(rows: Sequence[Row], site: str) -> Table:
    def name(row: Row) -> str:
        appliance = row.report.appliance
        return cells.with_detail(appliance_link(appliance, site), appliance.get_type_display())

    def limits(row: Row) -> str:
        appliance = row.report.appliance
        return cells.with_detail(appliance.get_flexibility_display(), limits_text(appliance))

    def if_counted(row: Row, text: str) -> str:
        return text if row.report.appliance.is_flexible else "None"

    columns = [
        Column("Appliance", "name", lambda row: row.report.appliance.name, name),
        Column("", "type", lambda row: row.report.appliance.type),
        Column("Class and limits", "class", lambda row: row.report.appliance.flexibility, limits),
        Column("", "limits", lambda row: limits_text(row.report.appliance)),
        Column(
            "Status",
            "status",
            lambda row: status_of(row.report)[0].lower(),
            lambda row: toned_badge(*status_of(row.report)),
        ),
        Column("", "reason", lambda row: row.report.finding and row.report.finding.detail),
        Column("", "cure", lambda row: row.report.finding and row.report.finding.cure),
        Column("Load", "load_kw", show=lambda row: small_power(row.load_kw)),
        Column(
            "Can give",
            "offer_kw",
            show=lambda row: if_counted(row, cells.with_detail(small_power(row.offer_kw), row.move)),
        ),
        Column("", "cut_kw"),
        Column("", "cut_minutes"),
        Column("Comes back", "rebound_kwh", show=lambda row: if_counted(row, energy(row.rebound_kwh))),
        NumberColumn(
            "Error, day ahead",
            "day_ahead_ratio",
            lambda row: row.report.day_ahead.ratio,
            lambda row: times(row.report.day_ahead.ratio),
        ),
        NumberColumn(
            "Hour ahead",
            "hour_ahead_ratio",
            lambda row: row.report.hour_ahead.ratio,
            lambda row: times(row.report.hour_ahead.ratio),
        ),
    ]
    return Table("appliances", "Appliances", columns, rows, sortable=True)
