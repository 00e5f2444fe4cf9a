"""Portfolio: can we deliver what we promised?"""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from buildings.alerts.models import Alert
from buildings.forecasts.fallback import current_fallbacks
from buildings.portfolio.access import may_operate, visible, visible_buildings
from buildings.portfolio.models import PortfolioSettings
from buildings.schedules.capacity import schedules_of
from buildings.schedules.overview import exposure_of
from buildings.schedules.standings import event_exclusions_at, total_position
from buildings.schedules.track_record import portfolio_record
from portal.charts.capacity import capacity_chart
from portal.ui.alert_lists import most_urgent_first
from portal.ui.events import event_periods_on, next_event
from portal.ui.focus import portfolio_focus
from portal.ui.intervals import capacity_intervals
from portal.ui.labels import labels_of
from portal.ui.responses import page
from portal.ui.verdicts import verdict_on

_LIST_LENGTH = 5


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if not may_operate(request.user):
        return redirect("my-buildings")
    buildings = visible_buildings(request.user)
    focus, schedules = portfolio_focus(request, buildings), schedules_of(buildings)
    capacity = focus.week_ahead(schedules)
    position = total_position(capacity, focus.until)
    alerts = visible(Alert.objects.unresolved(), request.user)
    resolved = visible(
        Alert.objects.filter(resolved_at__gt=capacity.grid.start, started_at__lt=focus.until), request.user
    )
    fallbacks = list(current_fallbacks(buildings).items())
    named = buildings.in_bulk([pk for pk, _ in fallbacks[:_LIST_LENGTH]])
    is_metered = buildings.filter(meters__readings_end__isnull=False).exists()
    context = {
        "first_to_meter": None if is_metered else buildings.first(),
        "focus": focus,
        "building_count": buildings.count(),
        "labels": labels_of(schedules, capacity.grid),
        "position": position,
        "verdict": verdict_on(
            position,
            PortfolioSettings.current(),
            focus.zone,
            in_event=event_exclusions_at(focus.until).exists(),
        ),
        "event": next_event(request.user, focus.now),
        "gate": focus.next_gate(schedules),
        "exposure": exposure_of(capacity),
        "record": portfolio_record(focus.until),
        "figure": capacity_chart(
            capacity,
            focus,
            pooled=True,
            from_zero=False,
            events=event_periods_on(capacity.grid, request.user),
        ),
        "intervals": capacity_intervals(capacity, focus.zone),
        "alerts": most_urgent_first(alerts, focus.now)[:_LIST_LENGTH],
        "resolved_alerts": resolved.select_related("building")[:_LIST_LENGTH],
        "alert_count": alerts.count(),
        "fallbacks": [(named[pk], period) for pk, period in fallbacks if pk in named],
        "fallback_count": len(fallbacks),
    }
    return page(request, "portfolio.html", context)
