"""Admin: creating and updating buildings from a sheet."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from buildings.bulk.sheet import SheetError, apply_sheet
from buildings.errors import InputError
from portal.forms.sites import SheetForm
from portal.ui.guards import admin_only
from portal.ui.responses import done, submitted

_WARNINGS_SHOWN = 5


@admin_only
def upload_sheet(request: HttpRequest) -> HttpResponse:
    form = SheetForm(submitted(request), request.FILES or None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        file, dry_run = form.cleaned_data["sheet"], form.cleaned_data["dry_run"]
        try:
            context["outcome"] = outcome = apply_sheet(
                file.read(), file.name, now=timezone.now(), dry_run=dry_run
            )
        except InputError as error:
            context["problems"] = error.problems if isinstance(error, SheetError) else [str(error)]
        else:
            if not dry_run:
                _warn(request, outcome.warnings)
                return done(request, f"Buildings: {outcome.counts}.", "admin-buildings")
    return render(request, "admin_pages/sheet.html", context)


def _warn(request: HttpRequest, warnings: list[str]) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        messages.warning(request, warning)
    if (more := len(warnings) - _WARNINGS_SHOWN) > 0:
        messages.warning(
            request, f"And {more:,} more. Upload it again, only showing changes, to see them all."
        )
