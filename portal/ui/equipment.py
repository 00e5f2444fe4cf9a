"""Tables of resources and appliances, for one building or for all."""

from calendar import day_abbr
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from buildings.metering.models import Meter
from buildings.portfolio.models import Appliance, Resource
from buildings.schedules.availability import is_advised
from portal.ui import cells
from portal.ui.appliances import limits_text
from portal.ui.formatting import number, power
from portal.ui.tables import Column, Table


def resource_table(resources: QuerySet[Resource], *, editable: bool, with_building: bool = False) -> Table:
    def name(resource: Resource) -> str:
        is_editable = editable and not resource.retired_at
        return cells.link(resource.name, "admin-resource", resource.pk) if is_editable else resource.name

    columns = [
        Column("Resource", "name", show=name),
        *cells.building_columns(lambda resource: resource.building, shown=with_building),
        Column("Status", "status", _status, _badges),
        Column("", "kind"),
        Column("Rule", "rule", _rule, lambda resource: cells.with_detail(_rule(resource), _basis(resource))),
        Column("", "basis", _basis),
        Column("Hours", "hours", _hours),
        Column("Programme", "programme"),
    ]
    flexible = Meter.objects.filter(
        building=OuterRef("building"), kind=Meter.Kind.FLEXIBLE, readings_end__isnull=False
    )
    rows = resources.select_related("building", "programme", "advised").order_by("building__name", "pk")
    rows = rows.annotate(
        has_sub_meter=Exists(flexible.filter(is_estimate=False)),
        has_estimate=Exists(flexible.filter(is_estimate=True)),
    )
    empty = "No resources. Nothing is scheduled for a building until an admin gives it one."
    return Table("resources", "Resources", columns, rows, empty)


def appliance_table(appliances: QuerySet[Appliance]) -> Table:
    def name(appliance: Appliance) -> str:
        return cells.link(appliance.name, "admin-appliance", appliance.pk)

    def limits(appliance: Appliance) -> str:
        return cells.with_detail(appliance.get_flexibility_display(), limits_text(appliance))

    columns = [
        Column("Appliance", "name", show=name),
        *cells.building_columns(lambda appliance: appliance.building),
        Column("Type", "type", show=lambda appliance: appliance.get_type_display()),
        Column("Class and limits", "class", lambda appliance: appliance.flexibility, limits),
        Column("", "limits", limits_text),
        Column("Rated power, kW", "rated_kw"),
    ]
    rows = appliances.select_related("building").order_by("building__name", "name", "pk")
    return Table("appliances", "Appliances", columns, rows, "No appliances are listed.")


def _status(resource: Resource) -> str:
    return "retired" if resource.retired_at else "indicative" if resource.is_indicative else "reviewed"


def _badges(resource: Any) -> str:
    is_estimated = _basis(resource) and (resource.has_estimate or is_advised(resource))
    return cells.badges([_status(resource), *(["estimated"] if is_estimated else [])])


def _basis(resource: Any) -> str:
    """Say what a flexible load without a sub-meter rests on. The row carries the table's annotations."""
    if is_advised(resource) and not resource.retired_at:
        return "Not metered: 0 at hours and in weather in which the controls have not been tried."
    if resource.kind != Resource.Kind.FLEXIBLE_LOAD or resource.retired_at or resource.has_sub_meter:
        return ""
    if resource.has_estimate:
        return "Not metered: a cautious estimate from temperature."
    return "Nothing is promised without a sub-meter or an estimate. The Data tab says why there is none."


def _rule(resource: Resource) -> str:
    if is_advised(resource):
        return f"Sheds {resource.share_pct:g}% of what the advisor says its set points can"
    if resource.kind == Resource.Kind.FLEXIBLE_LOAD:
        floor = f", down to {power(resource.floor_kw)}" if resource.floor_kw else ""
        return f"Sheds {resource.share_pct:g}% of flexible load{floor}"
    if resource.kind == Resource.Kind.FIRM_SERVICE_LEVEL:
        return f"Brings the load down to {power(resource.level_kw)}"
    if resource.kind == Resource.Kind.APPLIANCES:
        apart = ", on top of any flexible load" if resource.apart_from_flexible else ""
        return f"Pauses or turns down the appliances, each within its limits{apart}"
    limit = "the whole load" if resource.rated_kw is None else f"up to {power(resource.rated_kw)}"
    parts = [f"{resource.get_kind_display()} that carries {limit}"]
    if resource.kind == Resource.Kind.BATTERY:
        parts.append(f"from {number(resource.stored_kwh)} kWh")
    if resource.longest_run_minutes:
        parts.append(f"for {resource.longest_run_minutes:,} min at most")
    return ", ".join(parts)


def _hours(resource: Resource) -> str:
    weekdays = sorted(resource.weekdays)
    named = {(0, 1, 2, 3, 4, 5, 6): "Every day", (0, 1, 2, 3, 4): "Weekdays", (): "Never"}
    days = named.get(tuple(weekdays)) or ", ".join(day_abbr[day] for day in weekdays)
    if resource.available_from == resource.available_until:
        return f"{days}, all day"
    return f"{days}, {resource.available_from:%H:%M} to {resource.available_until:%H:%M}"
