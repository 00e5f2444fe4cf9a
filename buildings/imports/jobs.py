from datetime import datetime

from buildings.imports import files, uploads
from buildings.imports.models import Upload
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job

# Handlers import the readers when they run, so that other processes stay small.


@job_kind(uploads.PREVIEW, Queue.IMPORTS)
def preview(job: Job, now: datetime) -> Save:
    from buildings.imports import working

    upload = _upload_of(job, Upload.State.READING)
    return working.preview(upload, now) if upload else lambda: None


@job_kind(uploads.IMPORT, Queue.IMPORTS)
def carry_out(job: Job, now: datetime) -> Save:
    from buildings.imports import working

    upload = _upload_of(job, Upload.State.IMPORTING)
    return working.carry_out(upload, now) if upload else lambda: None


@job_kind(uploads.CLEAR, Queue.IMPORTS, every_minute=True)
def clear(job: Job, now: datetime) -> Save:
    def save() -> None:
        uploads.give_up_on_abandoned()
        files.clear_away(now)

    return save


def _upload_of(job: Job, state: Upload.State) -> Upload | None:
    asked = job.arguments
    return Upload.objects.filter(pk=asked["upload"], revision=asked["revision"], state=state).first()
