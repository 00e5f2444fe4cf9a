"""Taking a file of one appliance's readings. The Import pages do the rest."""

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from buildings.errors import InputError
from buildings.imports import uploads
from buildings.imports.files import MAX_UPLOAD_BYTES
from buildings.metering.models import Meter
from portal.forms.imports import FileForm
from portal.ui.guards import building_or_404, signed_in
from portal.ui.responses import submitted


def import_readings(request: HttpRequest, site: str, pk: int) -> HttpResponse:
    building = building_or_404(request, site)
    appliance = get_object_or_404(building.appliances, pk=pk)
    form = FileForm(submitted(request), request.FILES or None)
    if form.is_valid():
        file, kind, now = form.cleaned_data["file"], Meter.Kind.APPLIANCE, timezone.now()
        try:
            with transaction.atomic():
                upload = uploads.start_upload(
                    building, file.read(), file.name, kind, user=signed_in(request), now=now
                )
                uploads.correct(upload, kind, appliance, {}, now=now)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return redirect("upload", upload.pk)
    context = {
        "building": building,
        "appliance": appliance,
        "form": form,
        "most_megabytes": MAX_UPLOAD_BYTES // 1_000_000,
    }
    return render(request, "appliances/import.html", context)
