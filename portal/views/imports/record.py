"""One import: what came of it, how it was read, and undoing or correcting it."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from buildings.errors import InputError
from buildings.imports import uploads
from buildings.imports.aftermath import Stage, stage_of
from buildings.imports.service import may_change, undo_import
from buildings.imports.wording import CHOICE_NAMES, OPTION_NAMES, plain, zone_used
from buildings.metering.models import Import, Meter, ReadingBlock
from portal.ui.formatting import counted
from portal.ui.guards import signed_in
from portal.ui.responses import done, form_page, page
from portal.ui.verdicts import Verdict
from portal.views.imports.common import days_between, measured, steps, visible_imports


@require_safe
def record(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    batch = get_object_or_404(visible_imports(user), pk=pk)
    stage, kept = stage_of(batch, timezone.now()), getattr(batch, "record", None)
    is_busy = stage in (Stage.FORECASTING, Stage.CHECKING) and not batch.undone_at
    is_scheduled = batch.building.schedules.exists()
    context = {
        "batch": batch,
        "building": batch.building,
        "record": kept,
        "is_busy": is_busy,
        "is_scheduled": is_scheduled,
        "steps": steps(3 if is_busy or stage == Stage.FAILED else 4),
        "verdict": _verdict(batch, stage, is_scheduled),
        "may_change": not batch.undone_at and may_change(user, batch),
    }
    if kept:
        context |= {
            "measured": measured(kept),
            "period": days_between(kept.start, kept.end, batch.building.timezone),
            "zone": zone_used(kept.timezone, kept.assumptions),
            "choices": [
                (OPTION_NAMES[option], CHOICE_NAMES.get(option, {}).get(text, text))
                for option, text in kept.choices.items()
                if option in OPTION_NAMES and option not in ("timezone", "channel", "unit")
            ],
            "warnings": [plain(text) for text in kept.warnings],
            "assumptions": [plain(text) for text in kept.assumptions],
        }
    return page(request, "imports/record.html", context)


def undo(request: HttpRequest, pk: int) -> HttpResponse:
    batch = _changeable(request, pk)
    if request.method == "POST":
        undo_import(batch, now=timezone.now(), user=signed_in(request))
        return done(request, f"Undid the import of {batch}.", "imports")
    if batch.undone_at:
        return redirect("import", pk)
    load = ReadingBlock.objects.filter(meter__building=batch.building, meter__kind=Meter.Kind.TOTAL)
    if load.filter(batch=batch).exists() and not load.exclude(batch=batch).exists():
        effect = "It has no other readings of its load, so its forecasts, drafts and replayed days go too."
    else:
        effect = "Any that they replaced count again, and forecasts, drafts and alerts are worked out afresh."
    intro = f"Its readings are taken out of {batch.building}. {effect} What has been promised stays as it is."
    back = reverse("import", args=[pk])
    return form_page(
        request, None, title=f"Undo {batch}?", intro=intro, submit="Undo the import", danger=True, back=back
    )


@require_POST
def read_again(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        upload = uploads.read_again(_changeable(request, pk), user=signed_in(request), now=timezone.now())
    except InputError as error:
        messages.error(request, str(error))
        return redirect("import", pk)
    return redirect("upload", upload.pk)


def _changeable(request: HttpRequest, pk: int) -> Import:
    user = signed_in(request)
    batch = get_object_or_404(visible_imports(user), pk=pk)
    if not may_change(user, batch):
        raise PermissionDenied
    return batch


def _verdict(batch: Import, stage: Stage, is_scheduled: bool) -> Verdict:
    if batch.undone_at:
        return Verdict("unknown", "This import was undone", "Its readings no longer count.")
    headline = f"Imported {counted(batch.reading_count, 'reading')}"
    if stage == Stage.FAILED:
        return Verdict(
            "warn", headline, "They are stored, but forecasting failed. Staff can retry it under Status."
        )
    details = {
        Stage.FORECASTING: "Forecasts and schedules are being worked out. You can leave this page.",
        Stage.CHECKING: "The schedules are being checked against the readings. You can leave this page.",
    }
    historic = " Its readings are old, so its last days are replayed as if live." * batch.building.is_historic
    if is_scheduled:
        finished = f"The schedule is up to date.{historic}"
    else:
        finished = "Nothing is scheduled yet. That takes readings of total load, and a resource."
    return Verdict("good", headline, details.get(stage, finished))
