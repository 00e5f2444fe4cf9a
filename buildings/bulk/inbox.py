"""Importing what is dropped into the watched folder.

A claimed file has one job. Its readings are stored in the transaction that ends that job, and the file is
put away afterwards, so after a crash the job's row says what is left to do.
"""

from datetime import UTC, datetime, timedelta

from django.db import transaction

from buildings.bulk.folders import DONE, FAILED, IMPORTING, NOTE, Claim, Inbox, printable
from buildings.bulk.loading import ReadFile, read_for, read_for_many, store_file
from buildings.bulk.matching import named
from buildings.errors import InputError
from buildings.imports.understanding import Target
from buildings.jobs.kinds import Save
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.metering.formats.channels import Role
from buildings.metering.formats.options import Question
from buildings.portfolio.models import Building

CHECK, IMPORT = "check inbox", "import from inbox"
MOST_WAITING = 100  # So that an upload from the Import page never queues behind a flood of files.
_ONCE = datetime(2000, 1, 1, tzinfo=UTC)  # As a period, it lets each claim have only one job.
_REPEAT_TROUBLE_AFTER = timedelta(hours=6)
_SUMMARY_LETTERS = 220
_HOW_TO_ANSWER = "Import it once on the Import page or with `flexdesk import`, and the answer is remembered."


def check(inbox: Inbox, job: Job, now: datetime) -> Save:
    """Claim the steady files, ask for their import, and finish what a crash left undone."""
    troubles: list[str] = []
    waiting: list[str] = []
    try:
        waiting = [name for name in inbox.claimed() if not _put_away_if_over(inbox, name)]
        for position, path in enumerate(
            inbox.steady_files(now, troubles)[: max(MOST_WAITING - len(waiting), 0)]
        ):
            try:
                inbox.claim(path, now, position)
            except OSError as error:
                troubles.append(f"Cannot move {path}: {error.strerror or error}.")
        waiting = inbox.claimed()
    except OSError as error:
        troubles.append(f"Cannot use the inbox {inbox.root}: {error}")

    def save() -> None:
        for name in waiting:
            enqueue(IMPORT, now=now, arguments={"claim": name}, period=_ONCE)
        if troubles:
            _fail_unless_known(job, printable(troubles[0]), now)

    return save


def import_claim(inbox: Inbox, job: Job, now: datetime) -> Save:
    """A failed file is read again from where it was put, if its job is tried again."""
    name = job.arguments["claim"]
    claim = inbox.find(name, IMPORTING, FAILED)
    if claim is None:
        if inbox.find(name, DONE):
            return lambda: None
        return lambda: _fail(job, f"The file is no longer in {FAILED}/{name}. Drop it in again.")
    try:
        file = _read(claim, now)
    except InputError as error:
        problem, asks = str(error), isinstance(error, Question) or isinstance(error.__cause__, Question)
        return lambda: _finish(inbox, claim, job, problem, [_HOW_TO_ANSWER] * asks)

    def save() -> None:
        lines = []
        for part, outcome in zip(file.parts, store_file(file, now), strict=True):
            site = part.target.building.site
            lines.append(f"{site}: {outcome.change.count:,} new readings.")
            lines += [f"Note: {site}: {text}" for text in outcome.assumptions]
            lines += [f"Warning: {site}: {text}" for text in outcome.warnings]
        if file.unmatched:
            lines.append(f"Not imported: {named(file.unmatched)}.")
        lost = [channel for channel in file.unmatched if channel.role in (Role.LOAD, Role.NET)]
        problem = f"The rest is imported, but no site id or meter id matches {named(lost)}." if lost else ""
        _finish(inbox, claim, job, problem, lines)

    return save


def _read(claim: Claim, now: datetime) -> ReadFile:
    content, name = claim.read(), printable(claim.path.name)
    if not claim.site:
        file = read_for_many(None, content, name, {}, now)
    elif building := Building.objects.filter(site=claim.site).first():
        file = read_for(Target(building), content, name, {}, now)
    else:
        raise InputError(
            f"No building has the site id {claim.site!r}. Rename the folder, or add the building."
        )
    # Nobody is there to see a warning.
    if doubts := [f"{part.target.building.site}: {doubt}" for part in file.parts for doubt in part.doubts]:
        raise InputError(f"{' '.join(doubts)} If they are right, use the Import page or `flexdesk import`.")
    return file.kept(content, now)


def _finish(inbox: Inbox, claim: Claim, job: Job, problem: str, lines: list[str]) -> None:
    if problem:
        summary = problem if claim.label in problem else f"{claim.label}: {problem}"
        if len(summary) > _SUMMARY_LETTERS:
            summary = f"{summary[:_SUMMARY_LETTERS]}…"
        _fail(job, f"{summary} See {NOTE} under {FAILED}/{claim.folder.name}.")
    note = "\n".join(filter(None, [problem, *lines]))
    transaction.on_commit(lambda: inbox.put_away(claim, FAILED if problem else DONE, note), robust=True)


def _put_away_if_over(inbox: Inbox, name: str) -> bool:
    job = Job.objects.filter(kind=IMPORT, arguments__claim=name).order_by("pk").last()
    if job is None or job.state not in (Job.State.DONE, Job.State.FAILED):
        return False
    if claim := inbox.find(name, IMPORTING):
        inbox.put_away(claim, DONE if job.state == Job.State.DONE else FAILED, job.error or "Imported.")
    return True


def _fail(job: Job, error: str) -> None:
    """Show it as failed at once. Raising would have the same bad input tried three times."""
    Job.objects.filter(pk=job.pk).update(state=Job.State.FAILED, error=error)


def _fail_unless_known(job: Job, error: str, now: datetime) -> None:
    if not Job.objects.filter(kind=CHECK, error=error, created_at__gt=now - _REPEAT_TROUBLE_AFTER).exists():
        _fail(job, error)
