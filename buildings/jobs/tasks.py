"""All that Celery knows: run this job, and look at the clock."""

from celery import shared_task
from django.utils import timezone

from buildings.jobs import queue, runner


@shared_task(name=queue.RUN_TASK)
def run_job(job_id: int) -> None:
    runner.run_job(job_id, timezone.now)


@shared_task(name="flexdesk.tick")
def tick() -> None:
    now = timezone.now()
    queue.sweep(now)
    queue.start_minute(now)
