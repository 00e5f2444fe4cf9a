"""Admin: the workers' jobs."""

from datetime import timedelta

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from portal.ui import cells
from portal.ui.guards import admin_only
from portal.ui.query import asked_choice
from portal.ui.responses import done, page
from portal.ui.tables import Column, Table

_WORRYING_WAIT = timedelta(minutes=5)


@admin_only
@require_safe
def job_list(request: HttpRequest) -> HttpResponse:
    state = asked_choice(request, "state", Job.State.values)
    columns = [
        Column("", "id"),
        Column("Job", "kind", show=lambda job: cells.with_detail(job.kind.capitalize(), job.error[-300:])),
        Column("Building", "building"),
        Column("State", "state", show=lambda job: cells.badge(job.state)),
        Column("Attempts", "attempt_count", lambda job: job.attempt),
        Column("Asked for", "created_at"),
        Column("Finished", "finished_at"),
        Column("", "error"),
        Column("Action", "", show=_retry_button),
    ]
    jobs = (Job.objects.filter(state=state) if state else Job.objects.all()).select_related("building")
    counts = dict(Job.objects.order_by().values_list("state").annotate(Count("pk")))
    stalled = Job.objects.filter(state=Job.State.QUEUED, created_at__lt=timezone.now() - _WORRYING_WAIT)
    context = {
        "jobs": Table(
            "jobs", "Jobs", columns, jobs, "No jobs. They appear as readings arrive and gates close."
        ),
        "state": state,
        "states": [(value, label, counts.get(value, 0)) for value, label in Job.State.choices],
        "stalled_count": stalled.count(),
    }
    return page(request, "admin_pages/jobs.html", context)


@admin_only
@require_POST
def retry_job(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, state=Job.State.FAILED)
    enqueue(job.kind, now=timezone.now(), building=job.building, arguments=job.arguments)
    return done(request, "Asked for again, as a new job.", "admin-jobs")


def _retry_button(job: Job) -> str:
    return cells.post_button("Try again", "admin-job-retry", job.pk) if job.state == Job.State.FAILED else ""
