"""What people do with an upload. Each step leaves the reading of the file to a worker."""

from collections.abc import Mapping
from datetime import datetime

from django.db import transaction
from django.db.models import F

from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.errors import InputError
from buildings.imports import files
from buildings.imports.models import Record, Upload
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.metering.models import Import, Meter
from buildings.portfolio.models import Appliance, Building, User

PREVIEW, IMPORT, CLEAR = "preview upload", "import upload", "clear uploads"
MOST_OPEN = 20  # For each person, which bounds what they can leave in the database.
State = Upload.State
_WITH_WORKER = (State.READING, State.IMPORTING)


@transaction.atomic
def start_upload(
    building: Building, content: bytes, name: str, kind: str, *, user: User, now: datetime
) -> Upload:
    if len(content) > files.MAX_UPLOAD_BYTES:
        raise InputError(files.TOO_LARGE)
    if Upload.objects.filter(user=user, replaces=None).exclude(state=State.DONE).count() >= MOST_OPEN:
        raise InputError(f"You have {MOST_OPEN} files waiting. Import or discard some of them first.")
    upload = building.uploads.create(
        file_id=files.keep(content, now), name=name[:255], kind=kind, user=user, changed_at=now
    )
    _hand_to_worker(upload, PREVIEW, now)
    return upload


@transaction.atomic
def correct(
    upload: Upload, kind: str, appliance: Appliance | None, choices: Mapping[str, str], *, now: datetime
) -> None:
    """Have the file previewed again with these instructions, unless it has been confirmed meanwhile."""
    unconfirmed = Upload.objects.filter(pk=upload.pk).exclude(state__in=[State.IMPORTING, State.DONE])
    made = {option: text for option, text in choices.items() if text}
    if unconfirmed.update(
        kind=kind,
        appliance=appliance,
        choices=made,
        state=State.READING,
        revision=F("revision") + 1,
        changed_at=now,
    ):
        upload.refresh_from_db()
        _hand_to_worker(upload, PREVIEW, now)


@transaction.atomic
def confirm(upload: Upload, revision: int, *, user: User, now: datetime) -> bool:
    """Return whether the preview of this revision is being imported, or has been. Asking twice does it once."""
    seen = Upload.objects.filter(pk=upload.pk, revision=revision)
    if seen.filter(state=State.READY).update(state=State.IMPORTING, user=user, changed_at=now):
        upload.refresh_from_db()
        record(Entry.Action.ADDED, "import", upload.name, site=upload.building.site)
        _hand_to_worker(upload, IMPORT, now)
    return seen.filter(state__in=[State.IMPORTING, State.DONE]).exists()


def discard(upload: Upload) -> bool:
    """Return whether it went. One that has been confirmed does not."""
    unconfirmed = Upload.objects.filter(pk=upload.pk).exclude(state__in=[State.IMPORTING, State.DONE])
    return bool(unconfirmed.delete()[0])


@transaction.atomic
def read_again(batch: Import, *, user: User, now: datetime, at_once: bool = False) -> Upload:
    """Start a correction of an import from its kept file. `at_once` needs no preview or confirmation."""
    record = Record.objects.filter(batch=batch, batch__undone_at=None).exclude(file=None).first()
    if record is None:
        raise InputError(f"The file {batch} is not kept, so it cannot be read again. Undo it, and upload it.")
    Upload.objects.filter(replaces=batch).exclude(state=State.IMPORTING).delete()
    upload = batch.building.uploads.create(
        file_id=record.file_id,
        name=batch.source,
        kind=record.kind,
        appliance=record.appliance,
        choices=record.choices,
        replaces=batch,
        user=user,
        changed_at=now,
        state=State.IMPORTING if at_once else State.READING,
    )
    _hand_to_worker(upload, IMPORT if at_once else PREVIEW, now)
    return upload


def follow_timezone(building: Building, *, user: User, now: datetime) -> tuple[int, int]:
    """Read again the files that were read in the building's old zone. Return how many are, and cannot be."""
    batches = building.imports.exclude(record__choices__has_key="timezone", record__isnull=False)
    batches = batches.exclude(record__timezone=building.timezone).order_by("pk")
    kept = list(batches.filter(record__file__isnull=False))
    for batch in kept:
        read_again(batch, user=user, now=now, at_once=True)
    return len(kept), batches.count() - len(kept)


def give_up_on_abandoned() -> None:
    """Say so where a job has failed for good, or the page would wait for ever."""
    with transaction.atomic():
        waiting = list(
            Upload.objects.select_for_update().filter(state__in=_WITH_WORKER).values_list("pk", flat=True)
        )
        jobs = Job.objects.filter(kind__in=[PREVIEW, IMPORT], state__in=[Job.State.QUEUED, Job.State.RUNNING])
        attended = {arguments["upload"] for arguments in jobs.values_list("arguments", flat=True)}
        Upload.objects.filter(pk__in=set(waiting) - attended).update(
            state=State.REFUSED,
            question=None,
            preview=None,
            problem="The worker failed on this file, and nothing was stored. Try again, or tell an admin.",
        )


def kind_of(upload: Upload) -> Meter.Kind | None:
    return Meter.Kind(upload.kind) if upload.kind else None


def _hand_to_worker(upload: Upload, job_kind: str, now: datetime) -> None:
    arguments = {"upload": upload.pk, "revision": upload.revision}
    enqueue(job_kind, now=now, building=upload.building, arguments=arguments)
