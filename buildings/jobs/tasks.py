"""All that Celery knows: run this job, and look at the clock."""

from celery import shared_task
from django.conf import settings
from django.utils import timezone

from buildings.jobs import queue, runner
from buildings.jobs.time_limit import time_limit


@shared_task(name=queue.RUN_TASK)
def run_job(job_id: int) -> None:
    with time_limit(settings.JOB_TIME_LIMIT_SECONDS):
        runner.run_job(job_id, timezone.now)


@shared_task(name="flexdesk.tick")
def tick() -> None:
    now = timezone.now()
    with time_limit(settings.JOB_TIME_LIMIT_SECONDS):
        queue.sweep(now)
        queue.start_minute(now)
