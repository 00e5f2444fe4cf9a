"""A worker's part in an upload. Each function reads the file, and returns what saves the result."""

from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import F, Q, QuerySet

from buildings.errors import InputError
from buildings.imports import files, service
from buildings.imports.doubts import doubts_about, histories
from buildings.imports.models import Record, Upload
from buildings.imports.opening import Source
from buildings.imports.previews import Preview, digest_of
from buildings.imports.reading import NothingDeclared
from buildings.imports.understanding import Target, Understanding, understand
from buildings.imports.uploads import State, kind_of
from buildings.jobs.kinds import Save
from buildings.metering import blocks
from buildings.metering.formats.options import Question
from buildings.metering.formats.report import BadRow
from buildings.metering.models import Import, Meter
from buildings.metering.readings import check_not_in_future, key_of

_CHOICES_OFFERED = 500
_CHANGED_MEANWHILE = (
    "The building or its remembered choices changed meanwhile, so look at this preview again."
)


def preview(upload: Upload, now: datetime) -> Save:
    try:
        found = _understood(upload, now)
    except InputError as error:
        return _refusal(upload, error)
    return _showing(upload, found)


def carry_out(upload: Upload, now: datetime) -> Save:
    try:
        found = _understood(upload, now)
    except InputError as error:
        return _refusal(upload, error)
    if upload.preview and upload.preview["digest"] != digest_of(found.channels):
        return _showing(
            upload, replace(found, warnings=[_CHANGED_MEANWHILE, *found.warnings]), is_revised=True
        )
    target, replaced = _target(upload), upload.replaces
    doubts = doubts_about(target, found, histories(target, found, replaced))
    is_as_stored = replaced is not None and _is_as_stored(replaced, target, found)

    def store() -> Import | None:
        if replaced is None:
            stored = service.store(
                target, found, doubts, upload.name, file_id=upload.file_id, now=now, user=upload.user
            )
            return stored.batch
        if is_as_stored:  # As when the file gives its own offsets, and the building's zone has changed.
            Record.objects.filter(batch=replaced).update(timezone=found.timezone)
        else:
            service.store_instead(replaced, target, found, doubts, now=now, user=upload.user)
        return replaced

    def save() -> None:
        upload.building.lock()
        try:
            with transaction.atomic():
                if _unchanged(upload).update(state=State.DONE, file=None, preview=None, changed_at=now):
                    Upload.objects.filter(pk=upload.pk).update(batch=store())
        except InputError as error:
            _refusal(upload, error)()

    return save


def _target(upload: Upload) -> Target:
    return Target(upload.building, kind_of(upload), upload.appliance)


def _unchanged(upload: Upload) -> QuerySet[Upload]:
    """Someone may have corrected or discarded it while it was being read."""
    return Upload.objects.filter(pk=upload.pk, revision=upload.revision, state=upload.state)


def _understood(upload: Upload, now: datetime) -> Understanding:
    assert upload.file_id
    if upload.kind == Meter.Kind.APPLIANCE and upload.appliance is None:
        raise Question("Which appliance are these readings from?", "measures", [])
    target, source = _target(upload), Source(files.content_of(upload.file_id), upload.name)
    found = understand(source, target, upload.choices, None if upload.replaces else target.last_record())
    check_not_in_future(found.channels, now)
    return found


def _showing(upload: Upload, found: Understanding, *, is_revised: bool = False) -> Save:
    target = _target(upload)
    held = histories(target, found, None)
    doubts = doubts_about(
        target, found, histories(target, found, upload.replaces) if upload.replaces else held
    )
    made = Preview.of(found, held, doubts, upload.building.timezone).to_json()
    return lambda: _unchanged(upload).update(
        state=State.READY,
        revision=F("revision") + int(is_revised),
        preview=made,
        problem="",
        question=None,
        channel_names=list(dict.fromkeys([*upload.channel_names, *found.channel_names])),
    )


def _refusal(upload: Upload, error: InputError) -> Save:
    problem, question, channel_names = str(error), None, upload.channel_names
    if isinstance(error, Question):
        problem, question = (
            error.problem,
            {"option": error.option, "choices": error.choices[:_CHOICES_OFFERED]},
        )
        channel_names = question["choices"] if error.option == "channel" else channel_names
    elif isinstance(error, NothingDeclared):
        channel_names = error.columns[:_CHOICES_OFFERED]
    elif isinstance(error, BadRow):
        question = {"option": "skip_bad_rows", "choices": ["yes"]}
    return lambda: _unchanged(upload).update(
        state=State.ASKING if question else State.REFUSED,
        problem=problem.replace("\0", ""),
        question=question,
        preview=None,
        channel_names=channel_names,
    )


def _is_as_stored(batch: Import, target: Target, found: Understanding) -> bool:
    record = batch.record
    meters = target.building.meters.filter(pk__in=batch.blocks.values("meter"), appliance=target.appliance)
    held = {key_of(each): blocks.read(each, record.start, record.end, Q(batch=batch)) for each in meters}
    return digest_of(held) == digest_of(found.channels)
