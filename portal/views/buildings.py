"""Buildings: who needs attention?"""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.portfolio.access import visible_buildings
from buildings.portfolio.eras import last_day_of
from buildings.schedules.capacity import capacity_table, schedules_of
from buildings.schedules.figures import kept_figures
from buildings.schedules.standings import STATUSES_WORST_FIRST, Standing, standings
from portal.charts.heat_map import deviation_heat_map
from portal.ui import cells
from portal.ui.focus import portfolio_focus
from portal.ui.formatting import UNKNOWN, day_name, duration, local, when
from portal.ui.guards import staff_only
from portal.ui.intervals import record_columns
from portal.ui.labels import labels_of
from portal.ui.query import asked_choice, asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table

_TROUBLED = STATUSES_WORST_FIRST[: STATUSES_WORST_FIRST.index("In an event")]
_FILTERS: dict[str, tuple[str, Callable[[Standing], bool]]] = {
    "": ("All", lambda standing: True),
    "attention": ("Needing attention", lambda standing: standing.status in _TROUBLED),
    "fallback": ("On fallback", lambda standing: standing.fallback is not None),
}


@staff_only
@require_safe
def building_list(request: HttpRequest) -> HttpResponse:
    buildings = visible_buildings(request.user)
    focus = portfolio_focus(request, buildings)
    search, show = asked_text(request, "q"), asked_choice(request, "show", _FILTERS)
    found = buildings.filter(Q(name__icontains=search) | Q(site__icontains=search) | Q(use__icontains=search))
    grid, schedules = focus.last_24_hours, schedules_of(found)
    rows = standings(found, capacity_table(schedules, grid, kept_figures), focus.until)
    table = _table(list(filter(_FILTERS[show][1], rows)), focus.now)
    context = {
        "focus": focus,
        "building_count": buildings.count(),
        "labels": labels_of(schedules, grid),
        "search": search,
        "show": show,
        "filters": [(name, label, sum(map(keeps, rows))) for name, (label, keeps) in _FILTERS.items()],
        "buildings": table,
        "figure": deviation_heat_map(list(table.page(request)), grid, focus.zone),
    }
    return page(request, "buildings.html", context)


def _table(rows: list[Standing], now: datetime) -> Table:
    columns = [
        Column("", "site", lambda row: row.building.site),
        Column(
            "Building", "name", lambda row: row.building.name, lambda row: cells.building_link(row.building)
        ),
        Column("Status", "status", show=lambda row: cells.badge(row.status)),
        Column("", "timestamp", lambda row: local(row.position.start, row.building.timezone)),
        Column("Scheduled, kW", "scheduled_kw", lambda row: row.position.scheduled_kw),
        Column("Actual, kW", "actual_kw", lambda row: row.position.actual_kw),
        Column(
            "Deviation, kW",
            "deviation_kw",
            lambda row: row.position.deviation_kw,
            lambda row: cells.deviation(row.position.deviation_kw),
        ),
        *record_columns("Share held", "Own p10 held"),
        Column("Forecast", "forecast", _source, _source_cell),
        Column("", "fallback_reason", lambda row: row.fallback and row.fallback.detail),
        Column(
            "Last reading",
            "readings_end",
            lambda row: local(row.readings_end, row.building.timezone),
            lambda row: _age(row, now),
        ),
        Column("", "simulated", lambda row: row.building.simulated),
    ]
    empty = "No building matches. Clear the search or the filter."
    return Table("buildings", "Latest reported hour", columns, rows, empty, page_size=30, sortable=True)


def _source(row: Standing) -> str | None:
    return "Fallback" if row.fallback else "Model" if row.readings_end else None


def _source_cell(row: Standing) -> str:
    if row.fallback is None:
        return _source(row) or UNKNOWN
    return cells.with_detail(
        cells.link(f"Fallback: {row.fallback.reason}", "building-model", row.building.site),
        f"Since {when(local(row.fallback.started_at, row.building.timezone))}",
    )


def _age(row: Standing, now: datetime) -> str:
    if row.readings_end is None:
        return "Never"
    if row.building.is_historic:
        return day_name(last_day_of(row.readings_end, row.building.timezone))
    return f"{duration(now - row.readings_end)} ago"
