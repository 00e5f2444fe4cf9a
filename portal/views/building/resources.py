"""A building's Resources tab: what it can curtail, and when it cannot."""

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.portfolio.access import may_administer
from forecasting.series.grid import local_day
from portal.ui.days_off import calendar_note, days_off_table
from portal.ui.declarations import declaration_table
from portal.ui.equipment import resource_table
from portal.ui.guards import building_or_404
from portal.ui.responses import page


@require_safe
def resources(request: HttpRequest, site: str) -> HttpResponse:
    building, editable = building_or_404(request, site), may_administer(request.user)
    today = local_day(building.clock(timezone.now()), building.timezone)
    context = {
        "building": building,
        "resources": resource_table(building.resources.all(), editable=editable),
        "declarations": declaration_table([building]),
        "days_off": days_off_table(building, today),
        "calendar_note": calendar_note(building, today),
    }
    return page(request, "building/resources.html", context)
