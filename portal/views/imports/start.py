"""Import: take a file, and list those taken before."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from buildings.errors import InputError
from buildings.imports.files import MAX_UPLOAD_BYTES
from buildings.imports.models import Upload
from buildings.imports.service import may_change
from buildings.imports.uploads import start_upload
from buildings.metering.models import Import
from buildings.portfolio.access import visible_buildings
from buildings.portfolio.models import User
from portal.forms.imports import UploadForm
from portal.ui import cells
from portal.ui.guards import signed_in
from portal.ui.query import asked_text
from portal.ui.responses import page, submitted
from portal.ui.tables import Column, Table, time_column
from portal.views.imports.common import days_between, measured, visible_imports, visible_uploads

_WAITING_SHOWN = 20


def imports(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    buildings = visible_buildings(user)
    sites = list(buildings.values_list("site", flat=True)[:2])
    initial = {"building": sites[0] if len(sites) == 1 else asked_text(request, "building")}
    form = UploadForm(buildings, submitted(request), request.FILES or None, initial=initial)
    if form.is_valid():
        file, building, kind = (form.cleaned_data[name] for name in ("file", "building", "kind"))
        try:
            upload = start_upload(building, file.read(), file.name, kind, user=user, now=timezone.now())
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return redirect("upload", upload.pk)
    waiting = visible_uploads(user).filter(user=user).exclude(state=Upload.State.DONE).defer("preview")
    context = {
        "form": form,
        "has_buildings": bool(sites),
        "most_megabytes": MAX_UPLOAD_BYTES // 1_000_000,
        "waiting": waiting[:_WAITING_SHOWN],
        "imports": _table(visible_imports(user), user),
    }
    return page(request, "imports/start.html", context)


def _table(rows: QuerySet[Import], user: User) -> Table:
    def undo_link(row: Import) -> object:
        return (
            cells.link("Undo…", "import-undo", row.pk) if not row.undone_at and may_change(user, row) else ""
        )

    columns = [
        Column(
            "File",
            "source",
            show=lambda row: cells.with_detail(cells.link(row, "import", row.pk), _holds(row)),
        ),
        *cells.building_columns(lambda row: row.building),
        Column("Readings", "reading_count"),
        time_column("Imported", "imported_at", lambda row: row.building.timezone),
        Column("By", "imported_by", lambda row: str(row.imported_by or "")),
        Column("Status", "status", _status, lambda row: cells.badge(_status(row))),
        time_column("", "undone_at", lambda row: row.building.timezone),
        Column("", "undone_by", lambda row: str(row.undone_by or "")),
        Column("Action", "", show=undo_link),
    ]
    return Table("imports", "Imports", columns, rows, "Nothing has been imported yet.", page_size=15)


def _holds(batch: Import) -> str:
    record = getattr(batch, "record", None)
    return (
        f"{measured(record)}, {days_between(record.start, record.end, batch.building.timezone)}"
        if record
        else ""
    )


def _status(batch: Import) -> str:
    record = getattr(batch, "record", None)
    return "undone" if batch.undone_at else "corrected" if record and record.corrected_at else "done"
