"""Admin: buildings, and the tolerances of the portfolio as a whole."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.errors import InputError
from buildings.keeping.archiving import bring_back, delete_or_archive, must_be_kept
from buildings.portfolio.models import Building, PortfolioSettings
from forecasting.series.grid import local_day
from portal.forms.saving import building_form_for, save_building
from portal.forms.sites import DeleteBuildingForm, TolerancesForm
from portal.ui import cells
from portal.ui.formatting import counted
from portal.ui.guards import admin_only, signed_in
from portal.ui.query import asked_text
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.admin.common import row_or_new, section_page

_DELETING = (
    "Delete",
    "Delete for good",
    "Its readings, forecasts, alerts and schedules, frozen ones too, are deleted for good. "
    "To stop scheduling it and keep its record, retire its resources instead.",
)
_ARCHIVING = (
    "Archive",
    "Archive",
    "It is part of events, nominations or statements, so it is archived and its record is kept. It leaves "
    "the lists, and is no longer scheduled, monitored or called. What is already frozen stays promised. "
    "You can bring it back.",
)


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
    rows = Building.objects.filter(Q(name__icontains=search) | Q(site__icontains=search), archived_at=None)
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
        remove = building and not building.archived_at and reverse("admin-building-remove", args=[pk])
        return form_page(request, form, title=title, back=reverse("admin-buildings"), remove=remove)
    saved, counts = form.instance, save_building(form, by=signed_in(request), now=timezone.now())
    if building:
        return done(request, f"Saved {saved}.{_sequel(saved, *counts)}", "admin-buildings")
    return done(request, f"Added {saved}.", "building", saved.site)


@admin_only
def remove_building(request: HttpRequest, pk: int) -> HttpResponse:
    building = get_object_or_404(Building, pk=pk, archived_at=None)
    form = DeleteBuildingForm(building, submitted(request))
    if form.is_valid():
        try:
            is_deleted = delete_or_archive(building, timezone.now())
            return done(request, f"{'Deleted' if is_deleted else 'Archived'} {building}.", "admin-buildings")
        except InputError as error:
            form.add_error(None, str(error))
    verb, submit, intro = _ARCHIVING if must_be_kept(building) else _DELETING
    back = reverse("admin-building", args=[pk])
    return form_page(
        request, form, title=f"{verb} {building}?", intro=intro, submit=submit, danger=True, back=back
    )


@admin_only
@require_safe
def archived_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Column("Building", "name", show=lambda row: cells.link(row.name, "building", row.site)),
        Column("Site id", "site"),
        Column(
            "Archived", "archived_at", show=lambda row: local_day(row.archived_at, row.timezone).isoformat()
        ),
        Column("Action", "", show=lambda row: cells.link("Bring back…", "admin-building-bring-back", row.pk)),
    ]
    rows = Building.objects.exclude(archived_at=None)
    table = Table("archived", "Archived buildings", columns, rows, "No building is archived.")
    return section_page(
        request, table, "They stay in statements and earnings, and are not scheduled or called."
    )


@admin_only
def bring_building_back(request: HttpRequest, pk: int) -> HttpResponse:
    building = get_object_or_404(Building, pk=pk)
    if request.method == "POST":
        bring_back(building, timezone.now())
        return done(request, f"Brought {building} back.", "admin-buildings")
    intro = "Its resources return as they were. It is scheduled from the next gate, and can be called again."
    back = reverse("admin-buildings-archived")
    return form_page(
        request, None, title=f"Bring {building} back?", intro=intro, submit="Bring back", back=back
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
