"""Components and filters. They are built in, so no template has to load them."""

from datetime import datetime
from typing import Any

from django import template
from django.forms import BaseForm, BoundField
from django.http import HttpRequest
from django.template import RequestContext
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html

from buildings.alerts.models import Alert
from buildings.portfolio.access import may_administer
from buildings.portfolio.models import Building, Resource
from portal.charts.figures import Figure
from portal.ui import cells, formatting, navigation
from portal.ui.steps import FIRST_STEPS, progress
from portal.ui.tables import Column, Table
from portal.views.assets import PLOTLY_VERSION

register = template.Library()
register.filter("badge", cells.badge)
register.filter("badges", cells.badges)
register.filter("power", formatting.power)
register.filter("small_power", formatting.small_power)
register.filter("energy", formatting.energy)
register.filter("day_name", formatting.day_name)
register.filter("counted", formatting.counted)


@register.filter
def signed_power(kw: float | None) -> str:
    return formatting.power(kw, signed=True)


@register.filter
def when(moment: datetime | None, zone: str) -> str:
    return formatting.when(formatting.local(moment, zone))


@register.filter
def time_to(start: datetime, end: datetime) -> str:
    return formatting.duration(end - start)


@register.filter
def status_at(alert: Alert, now: datetime) -> str:
    return alert.status_at(now)


@register.filter
def field_groups(form: BaseForm) -> list[tuple[str, list[BoundField]]]:
    """A long form lists in `headings` the fields at which a new group starts."""
    headings: dict[str, str] = getattr(form, "headings", {})
    groups: list[tuple[str, list[BoundField]]] = []
    for field in form.visible_fields():
        if field.name in headings or not groups:
            groups.append((headings.get(field.name, ""), []))
        groups[-1][1].append(field)
    return groups


@register.simple_tag
def icon(name: str) -> str:
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("portal/icons.svg"), name
    )


@register.simple_tag
def plotly_url() -> str:
    return reverse("plotly", args=[PLOTLY_VERSION])


@register.simple_tag(takes_context=True)
def resource_to_review(context: RequestContext, building: Building) -> Resource | None:
    """Return one that the visitor may review."""
    if building.archived_at or not may_administer(context.request.user):
        return None
    return building.resources.filter(reviewed_at=None, retired_at=None).first()


@register.inclusion_tag("components/steps.html")
def first_steps(done_count: int) -> dict[str, Any]:
    return {"steps": progress(FIRST_STEPS, done_count)}


@register.inclusion_tag("components/chart.html")
def chart(
    figure: Figure | None, name: str, description: str, size: str = "", empty: str = ""
) -> dict[str, Any]:
    ids = {"id": f"chart-{name}", "figure_id": f"chart-{name}-figure"}
    return ids | {"figure": figure, "description": description, "size": size, "empty": empty}


@register.inclusion_tag("components/tabs.html", takes_context=True)
def tabs(context: RequestContext, name: str, *arguments: object) -> dict[str, Any]:
    return {"tabs": navigation.links(context.request, navigation.TABS[name], *arguments)}


@register.inclusion_tag("components/download.html", takes_context=True)
def download(context: RequestContext, table: Table, text: str = "CSV") -> dict[str, Any]:
    return {"url": _address(context.request, {"download": table.name}), "text": text, "title": table.title}


@register.inclusion_tag("components/table.html", takes_context=True)
def table(context: RequestContext, table: Table, note: str = "") -> dict[str, Any]:
    request = context.request
    page, columns = table.page(request), [column for column in table.columns if column.heading]
    return {
        "table": table,
        "note": note,
        "page": page,
        "download_url": _address(request, {"download": table.name}),
        "headings": [_heading(request, table, column) for column in columns],
        "rows": [[_cell(column, row) for column in columns] for row in page],
        "previous_url": page.has_previous() and _address(request, {table.page_parameter: page.number - 1}),
        "next_url": page.has_next() and _address(request, {table.page_parameter: page.number + 1}),
    }


def _cell(column: Column, row: object) -> tuple[object, str, str]:
    is_time = column.field.endswith(("_at", "start", "end", "timestamp", "origin"))
    return column.cell_of(row), "number" if column.is_numeric else "time" if is_time else "", column.heading


def _heading(request: HttpRequest, table: Table, column: Column) -> dict[str, Any]:
    heading: dict[str, Any] = {"text": column.heading, "is_numeric": column.is_numeric}
    if table.sortable and column.field:
        order = {column.field: "ascending", f"-{column.field}": "descending"}.get(request.GET.get("sort", ""))
        sort = f"-{column.field}" if order == "ascending" else column.field
        heading |= {"order": order, "url": _address(request, {"sort": sort, table.page_parameter: 1})}
    return heading


def _address(request: HttpRequest, changes: dict[str, object]) -> str:
    query = request.GET.copy()
    for name, value in changes.items():
        query[name] = str(value)
    return f"?{query.urlencode()}"
