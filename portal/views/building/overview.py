"""Building: what is this one doing?"""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.forecasts.fallback import current_fallbacks
from buildings.schedules.overview import exposure_of
from buildings.schedules.standings import event_exclusions_at, total_position
from buildings.schedules.track_record import building_records
from forecasting.series.grid import Floats, Grid
from portal.charts.capacity import capacity_chart
from portal.charts.load import MeterChart, meter_chart, meters_in_order
from portal.ui.alert_lists import most_urgent_first
from portal.ui.events import event_periods_on
from portal.ui.focus import building_focus
from portal.ui.guards import building_or_404
from portal.ui.intervals import capacity_intervals, interval_table
from portal.ui.labels import labels_of
from portal.ui.responses import page
from portal.ui.tables import Table
from portal.ui.verdicts import verdict_on


@require_safe
def overview(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    focus, schedules = building_focus(request, building), building.schedules.all()
    capacity = focus.week_ahead(schedules)
    grid, position = capacity.grid, total_position(capacity, focus.until, pooled=False)
    meter_charts = [meter_chart(meter, grid, focus) for meter in meters_in_order(building)]
    caveats = schedules.filter(end__gt=focus.until, start__lt=grid.end).exclude(caveat="")
    fallback = current_fallbacks([building]).get(building.pk)
    in_event = event_exclusions_at(focus.until).filter(building=building).exists()
    context = {
        "building": building,
        "focus": focus,
        "labels": labels_of(schedules, grid),
        "position": position,
        "verdict": verdict_on(position, building, focus.zone, in_event=in_event),
        "gate": focus.next_gate(schedules),
        "alerts": most_urgent_first(building.alerts.unresolved(), focus.now),
        "fallback": fallback,
        "caveat": caveats.exclude(caveat=fallback.detail if fallback else "").first(),
        "exposure": exposure_of(capacity),
        "record": building_records([building], focus.until)[building.pk],
        "figure": capacity_chart(capacity, focus, events=event_periods_on(grid, request.user, building)),
        "intervals": capacity_intervals(capacity, focus.zone),
        "meter_charts": meter_charts,
        "load": _load_table(meter_charts, grid, focus.zone),
    }
    return page(request, "building/overview.html", context)


def _load_table(charts: list[MeterChart], grid: Grid, zone: str) -> Table:
    series: dict[tuple[str, str], Floats] = {}
    for chart in charts:
        kind, forecast = chart.meter.kind, chart.forecast
        source = "estimated_" if chart.meter.is_estimate else ""
        series["", f"{source}{kind}_kw" if forecast else f"{source}temp_c"] = chart.metered
        if forecast:
            series["", f"{kind}_forecast_kw"] = forecast.kw
            series["", f"{kind}_p10_kw"] = forecast.p10_kw
            series["", f"{kind}_p90_kw"] = forecast.p90_kw
    return interval_table("load", "Load, forecasts and temperature", grid, zone, series)
