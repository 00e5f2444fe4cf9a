"""Declaring and withdrawing closures and outages."""

from datetime import datetime, time

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from buildings.metering.models import Exclusion
from buildings.portfolio.access import visible
from buildings.portfolio.models import Outage
from buildings.schedules import declarations
from buildings.schedules.declarations import Declaration, building_of
from portal.forms.declarations import DeclarationForm
from portal.ui.focus import DAY, building_focus
from portal.ui.guards import building_or_404, signed_in
from portal.ui.responses import done, form_page, submitted


def declare(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    focus = building_focus(request, building)
    tomorrow = datetime.combine(focus.latest_day + DAY, time())
    form = DeclarationForm(building, submitted(request), initial={"start": tomorrow, "end": tomorrow + DAY})
    with timezone.override(building.timezone):
        is_valid = form.is_valid()
    if not is_valid:
        return form_page(
            request,
            form,
            title=f"Declare a closure or an outage at {building}",
            intro=f"Times are the building's own, in {building.timezone}.",
            submit="Declare",
            back=reverse("building-resources", args=[site]),
        )
    declared = form.declaration()
    declarations.declare(declared, by=signed_in(request), now=focus.now)
    frozen = building.schedules.exclude(frozen_at=None)
    if frozen.filter(start__lt=declared.end, end__gt=max(declared.start, focus.clock)).exists():
        messages.warning(request, "Part of that time is already promised, and that promise stands.")
    return done(
        request, "Declared. Days that are not yet promised will allow for it.", "building-resources", site
    )


@require_POST
def withdraw_exclusion(request: HttpRequest, pk: int) -> HttpResponse:
    declared = Exclusion.objects.filter(kind__in=Exclusion.DECLARED)
    return _withdraw(request, get_object_or_404(visible(declared, request.user), pk=pk))


@require_POST
def withdraw_outage(request: HttpRequest, pk: int) -> HttpResponse:
    outages = visible(Outage.objects.all(), request.user, through="resource__building")
    return _withdraw(request, get_object_or_404(outages, pk=pk))


def _withdraw(request: HttpRequest, declared: Declaration) -> HttpResponse:
    declarations.withdraw(declared, now=timezone.now())
    return done(request, f"{declared} withdrawn.", "building-resources", building_of(declared).site)
