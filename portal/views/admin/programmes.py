"""Admin: programmes."""

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, ProtectedError, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from buildings.nominations.triggers import request_nominations
from buildings.portfolio.models import Building, Programme
from buildings.schedules.triggers import request_plan
from portal.forms.sites import ProgrammeForm
from portal.ui import cells
from portal.ui.formatting import counted
from portal.ui.guards import admin_only
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.admin.common import removal_question, section_page
from portal.views.terms.editing import add_from_preset


@admin_only
@require_safe
def programme_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Column("Programme", "name", show=lambda row: cells.link(row.name, "admin-programme", row.pk)),
        Column("Terms", "", show=lambda row: cells.link("Terms and enrolment", "programme", row.pk)),
        Column("Time zone", "timezone", show=lambda row: row.timezone or "Each building's own"),
        Column(
            "Gate closure",
            "gate",
            lambda row: f"{row.gate_time:%H:%M}, {counted(row.gate_days_before, 'day')} before",
        ),
        Column("Interval", "interval_minutes", show=lambda row: row.get_interval_minutes_display()),
        Column("Length of a call", "call_minutes", show=lambda row: f"{row.call_minutes} min"),
        Column("Resources", "resource_count"),
    ]
    rows = Programme.objects.annotate(resource_count=Count("resources", filter=Q(resources__retired_at=None)))
    empty = "No programmes. The first building brings a default one."
    table = Table("programmes", "Programmes", columns, rows.order_by("pk"), empty)
    return section_page(
        request, table, "The buyers of demand response. New buildings join the first.", noun="programme"
    )


@admin_only
def edit_programme(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    if pk is None:
        return add_from_preset(request)
    programme = get_object_or_404(Programme, pk=pk)
    form = ProgrammeForm(submitted(request), instance=programme)
    if not form.is_valid():
        remove, back = reverse("admin-programme-remove", args=[pk]), reverse("admin-programmes")
        intro = format_html("Windows, limits and prices are in {}.", cells.link("its terms", "programme", pk))
        return form_page(request, form, title=f"Edit {programme}", intro=intro, back=back, remove=remove)
    with transaction.atomic():
        saved = form.save()
        for building in Building.objects.filter(resources__programme=saved).distinct():
            request_plan(building, timezone.now())
        request_nominations(saved, timezone.now())
    return done(
        request, f"Saved {saved}. Drafts follow in a moment; frozen schedules stand.", "admin-programmes"
    )


@admin_only
def remove_programme(request: HttpRequest, pk: int) -> HttpResponse:
    programme, back = get_object_or_404(Programme, pk=pk), reverse("admin-programme", args=[pk])
    if request.method != "POST":
        intro = "Only a programme without resources, schedules, nominations or events can be deleted."
        return removal_question(request, f"Delete {programme}?", intro, submit="Delete", back=back)
    try:
        programme.delete()
    except ProtectedError:
        messages.error(
            request, f"{programme} has resources, schedules, nominations or events, so it cannot be deleted."
        )
        return redirect(back)
    return done(request, f"Deleted {programme}.", "admin-programmes")
