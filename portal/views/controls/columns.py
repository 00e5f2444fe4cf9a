"""Declaring controls and zones from the columns of a file that is on its way through the Import page."""

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from buildings.errors import InputError
from buildings.imports import uploads
from buildings.imports.models import Upload
from buildings.metering.declaring import save_parts
from buildings.metering.formats.units import load_unit_in
from buildings.metering.models import Meter
from buildings.portfolio.validators import OWN_COLUMNS, plain_column
from portal.forms.controls import USUAL_LIMITS_C, AllZonesForm, ColumnRow, guessed_row
from portal.ui.formatting import counted
from portal.ui.guards import admin_only, signed_in
from portal.ui.responses import done, submitted
from portal.views.imports.common import visible_uploads

_MOST_ROWS = 150  # With six fields each, a form stays within what Django accepts.


def unclaimed_columns(upload: Upload) -> list[str]:
    """Return those that go to no meter, and might be a control's or a zone's."""
    if upload.kind not in ("", Meter.Kind.CONTROL) or not upload.channel_names:
        return []
    taken = [meter["channel"] for meter in (upload.preview or {}).get("meters", [])]
    taken += upload.building.controls.values_list("column", flat=True)
    taken += upload.building.zones.values_list("column", flat=True)
    claimed = {*OWN_COLUMNS, *map(plain_column, taken)}
    names = [name for name in upload.channel_names if plain_column(name) not in claimed]
    return [name for name in names if load_unit_in(name) in ("", "W")][:_MOST_ROWS]  # A lone W may be west.


@admin_only
def declare_columns(request: HttpRequest, pk: int) -> HttpResponse:
    upload, data = get_object_or_404(visible_uploads(signed_in(request)), pk=pk), submitted(request)
    guesses = [guessed_row(column) for column in unclaimed_columns(upload)]
    row_set = forms.formset_factory(ColumnRow, extra=0, max_num=_MOST_ROWS, absolute_max=_MOST_ROWS)
    rows = row_set(data, initial=guesses, prefix="columns")
    for_all = AllZonesForm(data, initial=USUAL_LIMITS_C, prefix="all")
    problem = "" if data is None else "Nothing is saved yet. Mend the rows that are marked."
    if for_all.is_valid() and rows.management_form.is_valid():
        parts = [part for row in rows if (part := row.part(for_all.cleaned_data))]
        if not any(row.errors for row in rows):
            try:
                with transaction.atomic():
                    save_parts(upload.building, parts, now=timezone.now())
                    uploads.correct(upload, upload.kind, None, upload.choices, now=timezone.now())
            except InputError as error:
                problem = f"Nothing is saved yet. {error}"
            else:
                return done(request, f"Declared {counted(len(parts), 'column')}.", "upload", pk)
    context = {"upload": upload, "rows": rows, "for_all": for_all, "problem": problem}
    return render(request, "controls/columns.html", context)
