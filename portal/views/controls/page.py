"""A building's Controls tab: what advice may move, what it must keep, and their history."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from buildings.metering.plant import comfort_table_of, history_of, narrowed_c, plant_of, pmv_range_c
from buildings.metering.plant_series import meter_of
from buildings.portfolio.access import may_administer, may_set_comfort
from buildings.portfolio.models import Building, ComfortSettings, Control, Zone
from forecasting.series.grid import Grid
from portal.charts.controls import amount, control_chart, zone_chart
from portal.ui import cells
from portal.ui.focus import DAY, Focus, building_focus
from portal.ui.formatting import UNKNOWN, local, when
from portal.ui.guards import building_or_404
from portal.ui.query import asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table

_DAYS_SHOWN = 7
_CHART_MINUTES = 5


@require_safe
def controls_page(request: HttpRequest, site: str) -> HttpResponse:
    building, is_admin = building_or_404(request, site), may_administer(request.user)
    focus = building_focus(request, building)
    controls = list(building.controls.select_related("meter"))
    zones = list(building.zones.select_related("meter"))
    parts: list[Control | Zone] = [*controls, *zones]
    context = {
        "building": building,
        "focus": focus,
        "controls": _control_table(controls, focus.zone, is_admin),
        "zones": _zone_table(building, zones, focus, is_admin),
        "may_set_comfort": may_set_comfort(request.user),
        "unheard": [part for part in parts if _heard_until(part, focus.zone) is None],
        "comfort": _comfort_facts(building, has_zones=bool(zones)),
    }
    if parts:
        names = {str(zone.pk): zone.name for zone in zones}
        context |= _charts(building, names.get(asked_text(request, "zone")), focus)
    return page(request, "controls/page.html", context)


def _charts(building: Building, zone_name: str | None, focus: Focus) -> dict[str, Any]:
    grid = Grid.of_days(focus.day - (_DAYS_SHOWN - 1) * DAY, focus.day, focus.zone, _CHART_MINUTES)
    plant, history = plant_of(building), history_of(building, grid, now=focus.now)
    charts: dict[str, Any] = {
        "control_charts": [
            (f"control-{at}", control.name, control_chart(control, history.controls[:, at], grid, focus))
            for at, control in enumerate(plant.controls)
        ]
    }
    if plant.zones:
        at = next((at for at, zone in enumerate(plant.zones) if zone.name == zone_name), 0)
        figure = zone_chart(plant.zones[at], history.zones_c[:, at], history.zones_c, grid, focus)
        charts |= {"zone_name": plant.zones[at].name, "zone_chart": figure}
    return charts


def _heard_until(part: Control | Zone, timezone: str) -> datetime | None:
    meter = meter_of(part)
    return local(meter.readings_end, timezone) if meter else None


def _last_columns(timezone: str, removal_route: str, is_admin: bool) -> list[Column]:
    def shown(part: Control | Zone) -> str:
        until = _heard_until(part, timezone)
        return when(until) if until else "No readings yet"

    heard = Column("Readings until", "readings_end", lambda part: _heard_until(part, timezone), shown)
    removal = Column("Remove", "", show=lambda part: cells.link_button("Remove…", removal_route, part.pk))
    return [heard, removal] if is_admin else [heard]


def _control_table(controls: list[Control], timezone: str, is_admin: bool) -> Table:
    def step(control: Control) -> str:
        return amount(control.largest_step, control.unit) if control.largest_step else "Any"

    def discomfort(control: Control) -> str:
        return "Default" if control.discomfort_per_unit is None else amount(control.discomfort_per_unit, "°C")

    columns = [
        Column("Control", "name", show=lambda row: cells.with_detail(row, "Sets the zones" * row.sets_zones)),
        Column("Column in files", "column"),
        Column("Bounds", "", show=lambda row: f"{amount(row.low)} to {amount(row.high, row.unit)}"),
        *(Column("", field) for field in ("unit", "low", "high", "sets_zones")),
        Column("Largest step in 5 min", "largest_step", show=step),
        Column("Discomfort per unit", "discomfort_per_unit", show=discomfort),
        *_last_columns(timezone, "building-control-remove", is_admin),
    ]
    empty = (
        "No controls yet. An admin can add set points such as chilled water, zone temperature or lighting."
    )
    return Table("controls", "Controls", columns, controls, empty)


def _zone_table(building: Building, zones: list[Zone], focus: Focus, is_admin: bool) -> Table:
    range_c = pmv_range_c(building)

    def name(zone: Zone) -> str:
        day = "" if focus.is_latest else f"&day={focus.day}"
        return format_html('<a href="?zone={}{}#zone-history">{}</a>', zone.pk, day, zone.name)

    def limits(zone: Zone) -> str:
        own_c = zone.low_c, zone.high_c
        if range_c and (zone.high_c <= range_c[0] or zone.low_c >= range_c[1]):
            return cells.with_detail(_span_c(own_c), "PMV is beyond ±0.5 throughout, so these alone hold")
        kept_c = narrowed_c(own_c, range_c)
        return cells.with_detail(_span_c(own_c), f"{_span_c(kept_c)} for PMV" * (kept_c != own_c))

    columns = [
        Column("Zone", "name", show=name),
        Column("Column in files", "column"),
        Column("Comfort limits", "", show=limits),
        Column("", "low_c"),
        Column("", "high_c"),
        Column(
            "Priority", "priority", show=lambda row: amount(row.priority) if row.priority else "Only watched"
        ),
        *_last_columns(focus.zone, "building-zone-remove", is_admin),
    ]
    empty = "No zones yet. Without them, advice cannot tell how warm or cold the building gets."
    return Table("zones", "Zones", columns, zones, empty)


def _comfort_facts(building: Building, *, has_zones: bool) -> list[tuple[str, str]]:
    settings, table = ComfortSettings.of(building), comfort_table_of(building)
    unknown = "Being worked out" if has_zones else UNKNOWN
    return [
        ("Keep PMV within ±0.5", "Yes" if settings.keeps_pmv else "No"),
        ("PMV is within ±0.5 at", _span_c(table.range_c()) if table else unknown),
        ("Clothing", amount(settings.clothing_clo, "clo")),
        ("Activity", amount(settings.activity_met, "met")),
        ("Air speed", amount(settings.air_speed_ms, "m/s")),
        ("Indoor humidity", f"{amount(settings.humidity_pct)}%"),
    ]


def _span_c(limits_c: tuple[float, float]) -> str:
    return f"{amount(round(limits_c[0], 1))} to {amount(round(limits_c[1], 1), '°C')}"
