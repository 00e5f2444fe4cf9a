"""The workers' jobs, and trying failed ones again."""

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_POST

from buildings.jobs.models import Job
from buildings.jobs.queue import retry_failed
from portal.ui import cells
from portal.ui.formatting import counted
from portal.ui.guards import staff_only
from portal.ui.responses import done
from portal.ui.tables import Column, Table

_ORDER = (Job.State.FAILED, Job.State.QUEUED, Job.State.RUNNING, Job.State.DONE, Job.State.RETRIED)


@staff_only
@require_POST
def retry_job(request: HttpRequest, pk: int) -> HttpResponse:
    count = retry_failed(Job.objects.filter(pk=pk), timezone.now())
    return done(
        request, "Asked for again, as a new job." if count else "It was already tried again.", "status"
    )


@staff_only
@require_POST
def retry_all(request: HttpRequest) -> HttpResponse:
    count = retry_failed(Job.objects.all(), timezone.now())
    return done(request, f"Asked again for {counted(count, 'failed job')}.", "status")


def state_counts() -> dict[str, int]:
    counts = dict(Job.objects.order_by().values_list("state").annotate(Count("pk")))
    return {state.value: counts.get(state, 0) for state in _ORDER}


def job_table(state: str) -> Table:
    has_failed = state == Job.State.FAILED
    columns = [
        Column("", "id"),
        Column("Job", "kind", show=lambda job: cells.with_detail(job.kind.capitalize(), job.error[:300])),
        Column("Building", "building"),
        Column("", "state"),
        Column("Attempts", "attempt_count", lambda job: job.attempt),
        Column("Asked for", "created_at"),
        Column("Finished", "finished_at"),
        Column("", "error"),
        *[Column("Action", "", show=lambda job: cells.post_button("Try again", "job-retry", job.pk))]
        * has_failed,
    ]
    jobs = Job.objects.filter(state=state).select_related("building")
    empty = "No job has failed." if has_failed else "None just now."
    return Table("jobs", f"{state.capitalize()} jobs", columns, jobs, empty, page_size=20)
