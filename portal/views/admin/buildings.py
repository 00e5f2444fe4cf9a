"""Admin: buildings, and the tolerances of the portfolio as a whole."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.errors import InputError
from buildings.portfolio.models import Building, PortfolioSettings
from portal.forms.saving import building_form_for, delete_building, save_building
from portal.forms.sites import DeleteBuildingForm, TolerancesForm
from portal.ui import cells
from portal.ui.formatting import counted
from portal.ui.guards import admin_only, signed_in
from portal.ui.query import asked_text
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.admin.common import row_or_new, section_page


@admin_only
@require_safe
def building_list(request: HttpRequest) -> HttpResponse:
    search = asked_text(request, "q")
    columns = [
        Column("Building", "name", show=lambda row: cells.link(row.name, "admin-building", row.pk)),
        Column("Site id", "site"),
        Column("Time zone", "timezone"),
        Column("Use", "use"),
        *(
            Column("", field)
            for field in ("meter_id", "country", "subdivision", "latitude", "longitude", "simulated")
        ),
        Column("Alerts on a deviation of", "", show=_tolerances),
        *(
            Column("", field)
            for field in ("tolerance_kw", "tolerance_pct", "duration_minutes", "silent_after_minutes")
        ),
    ]
    rows = Building.objects.filter(Q(name__icontains=search) | Q(site__icontains=search))
    table = Table(
        "buildings", "Buildings", columns, rows, "No buildings. Add one, or run flexdesk load FOLDER."
    )
    return section_page(
        request, table, "Each is one connection to the grid.", noun="building", searchable=True
    )


@admin_only
def edit_building(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    building = row_or_new(Building.objects.all(), pk)
    title = f"Edit {building}" if building else "Add a building"
    form = building_form_for(building)(submitted(request), instance=building)
    if not form.is_valid():
        remove = pk and reverse("admin-building-remove", args=[pk])
        return form_page(request, form, title=title, back=reverse("admin-buildings"), remove=remove)
    saved, counts = form.instance, save_building(form, by=signed_in(request), now=timezone.now())
    if building:
        return done(request, f"Saved {saved}.{_sequel(saved, *counts)}", "admin-buildings")
    return done(request, f"Added {saved}, with an indicative resource to review.", "building", saved.site)


@admin_only
def remove_building(request: HttpRequest, pk: int) -> HttpResponse:
    building = get_object_or_404(Building, pk=pk)
    form = DeleteBuildingForm(building, submitted(request))
    if form.is_valid():
        try:
            delete_building(building)
            return done(request, f"Deleted {building}.", "admin-buildings")
        except InputError as error:
            form.add_error(None, str(error))
    intro = (
        "Its readings, forecasts, alerts and schedules, frozen ones too, are deleted for good. "
        "To stop scheduling it and keep its record, retire its resources instead."
    )
    back = reverse("admin-building", args=[pk])
    return form_page(
        request,
        form,
        title=f"Delete {building}?",
        intro=intro,
        submit="Delete for good",
        danger=True,
        back=back,
    )


@admin_only
def edit_tolerances(request: HttpRequest) -> HttpResponse:
    form = TolerancesForm(submitted(request), instance=PortfolioSettings.current())
    if form.is_valid():
        form.save()
        return done(request, "Saved the portfolio's tolerances.", "admin-tolerances")
    return render(request, "admin_pages/tolerances.html", {"form": form})


def _sequel(building: Building, read_count: int, lost_count: int) -> str:
    said = f" Reading {counted(read_count, 'file')} again in {building.timezone}." if read_count else ""
    if lost_count:
        said += (
            f" The times of {counted(lost_count, 'import')} stay as they are, since no file is kept: "
            "undo and repeat any that are wrong."
        )
    return said


def _tolerances(building: Building) -> str:
    return (
        f"{building.tolerance_kw:g} kW and {building.tolerance_pct:g}%, for {building.duration_minutes} min"
    )
