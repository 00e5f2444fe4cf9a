"""The Celery application: `celery -A portal.celery worker`."""

import os

from celery import Celery, Task, signals
from django.db import close_old_connections

from portal.inbox import ROUTE, start_watching

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("flexdesk", include=["buildings.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@signals.task_prerun.connect
@signals.task_postrun.connect
def _check_connection(task: Task, **_: object) -> None:
    """As around a request: drop a database connection that is old or broken."""
    if not task.request.is_eager:
        close_old_connections()


@signals.worker_ready.connect
def _watch_inbox(**_: object) -> None:
    if ROUTE in app.amqp.queues.consume_from:
        start_watching()
