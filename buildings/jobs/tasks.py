"""All that Celery knows: run this job, look at the clock, and say that the worker is alive."""

from typing import Any

from celery import shared_task
from celery.signals import worker_ready
from django.conf import settings
from django.utils import timezone

from buildings.jobs import queue, runner
from buildings.jobs.heartbeats import start_heartbeat
from buildings.jobs.kinds import Queue
from buildings.jobs.time_limit import time_limit


@worker_ready.connect
def say_alive(sender: Any, **_: Any) -> None:
    start_heartbeat([each.value for each in Queue if each.value in sender.app.amqp.queues.consume_from])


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
