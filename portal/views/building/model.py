"""A building's Model tab: what forecasts it, and when fallback has stood in."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.forecasts.fallback import current_fallbacks
from buildings.forecasts.models import FallbackPeriod, ForecastRun
from buildings.metering.models import LOAD_KINDS
from buildings.portfolio.models import Building
from forecasting.series.grid import Grid
from portal.charts.load import meter_chart, meters_in_order
from portal.ui import cells
from portal.ui.focus import DAY, building_focus
from portal.ui.guards import building_or_404
from portal.ui.responses import page
from portal.ui.tables import Column, Table, time_column

_DAYS_SHOWN = 14


@require_safe
def model(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    focus = building_focus(request, building)
    meters = [meter for meter in meters_in_order(building) if meter.kind in LOAD_KINDS]
    grid = Grid.of_days(focus.day - (_DAYS_SHOWN - 1) * DAY, focus.day, focus.zone, 60)
    runs = ForecastRun.objects.filter(meter__building=building).select_related("meter")
    runs = runs.defer("kw", "p10_kw", "p90_kw", "fences").order_by("-origin", "meter", "at_gate")
    context = {
        "building": building,
        "focus": focus,
        "fallback": current_fallbacks([building]).get(building.pk),
        "newest": runs.first(),
        "meter_charts": [meter_chart(meter, grid, focus) for meter in meters],
        "fallbacks": _fallback_table(building),
        "runs": Table(
            "forecasts", "Forecasts", _run_columns(focus.zone), runs, "None has been made yet.", 10
        ),
    }
    return page(request, "building/model.html", context)


def _fallback_table(building: Building) -> Table:
    columns = [
        Column("Meter", "meter"),
        Column("Reason", "reason", show=lambda row: cells.with_detail(row.reason.capitalize(), row.detail)),
        Column("", "detail"),
        time_column("From", "started_at", lambda row: building.timezone),
        time_column("Until", "ended_at", lambda row: building.timezone),
    ]
    periods = FallbackPeriod.objects.filter(meter__building=building).select_related("meter")
    return Table("fallbacks", "Fallback history", columns, periods, "Fallback has never been needed.", 10)


def _run_columns(zone: str) -> list[Column]:
    return [
        time_column("Origin", "origin", lambda run: zone),
        Column("Meter", "meter"),
        Column("Made for", "purpose", lambda run: "Gate closure" if run.at_gate else "The week ahead"),
        Column("Model", "model"),
        Column("", "model_version"),
        Column("Fallback reason", "fallback_reason"),
    ]
