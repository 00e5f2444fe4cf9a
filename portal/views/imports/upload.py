"""One upload: its progress, its question or its preview, and what can be done with it."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from buildings.imports import uploads
from buildings.imports.models import Upload
from buildings.imports.previews import Preview
from buildings.imports.understanding import Target
from buildings.imports.wording import plain
from buildings.portfolio.access import may_administer
from portal.forms.imports import CorrectionForm
from portal.ui.guards import signed_in
from portal.ui.responses import done, page
from portal.views.controls.columns import unclaimed_columns
from portal.views.imports.common import measured, steps, visible_uploads
from portal.views.imports.preview import preview_context

_SLOW_AFTER = timedelta(seconds=45)


@require_safe
def upload_page(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    if upload.batch_id:
        return redirect("import", upload.batch_id)
    return _page(request, upload, CorrectionForm(upload, _remembered(upload)))


@require_POST
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    form = CorrectionForm(upload, _remembered(upload), request.POST)
    if form.is_valid():
        uploads.correct(upload, *form.instructions(), now=timezone.now())
    else:  # Every field is a list, so the page was out of date.
        messages.error(request, "One of those choices is no longer on offer. Please choose again.")
    return redirect("upload", pk)


@require_POST
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    is_seen = request.POST.get("revision") == str(upload.revision)
    if not (
        is_seen and uploads.confirm(upload, upload.revision, user=signed_in(request), now=timezone.now())
    ):
        messages.warning(
            request, "Nothing was imported, since the preview has changed. Please look at it again."
        )
    return redirect("upload", pk)


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    if not uploads.discard(upload):
        messages.warning(request, f"{upload} had been confirmed already. You can undo the import instead.")
        return redirect("upload", pk)
    if upload.replaces_id:
        return done(request, "The import stays as it was.", "import", upload.replaces_id)
    return done(request, f"Discarded {upload}. Nothing was stored.", "imports")


def _upload(request: HttpRequest, pk: int) -> Upload:
    return get_object_or_404(visible_uploads(signed_in(request)), pk=pk)


def _remembered(upload: Upload) -> dict[str, str]:
    last = (
        None
        if upload.replaces_id
        else Target(upload.building, uploads.kind_of(upload), upload.appliance).last_record()
    )
    earlier = {
        option: text
        for option, text in (last.to_remember if last else {}).items()
        if option != "skip_bad_rows"
    }
    if upload.preview is None:
        return earlier
    # Not those that the file settled for itself.
    return {
        option: text
        for option, text in earlier.items()
        if option in upload.preview["remembered"] or option in upload.choices
    }


def _page(request: HttpRequest, upload: Upload, form: CorrectionForm) -> HttpResponse:
    done_counts = {Upload.State.READY: 1, Upload.State.IMPORTING: 2, Upload.State.DONE: 4}
    context: dict[str, Any] = {
        "upload": upload,
        "measured": measured(upload),
        "form": form,
        "problem": plain(upload.problem),
        "steps": steps(done_counts.get(Upload.State(upload.state), 0)),
        "is_slow": timezone.now() - upload.changed_at > _SLOW_AFTER,
    }
    if may_administer(request.user) and not upload.is_with_worker and upload.state != Upload.State.DONE:
        context["unclaimed_count"] = len(unclaimed_columns(upload))
    if upload.state == Upload.State.READY and upload.preview:
        context |= preview_context(upload, Preview.from_json(upload.preview))
    return page(request, "imports/upload.html", context)
