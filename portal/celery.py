"""The Celery application: `celery -A portal.celery worker`."""

import os
from typing import Any

from celery import Celery, Task, bootsteps, signals
from django.db import close_old_connections

from portal.inbox import ROUTE, start_watching

_CHECK_SECONDS = 5

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("flexdesk", include=["buildings.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


class _NoticeLostBroker(bootsteps.StartStopStep):
    """Celery swallows the loss of RabbitMQ during a worker's first job, and would then wait for good."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def start(self, consumer: Any) -> None:
        def check() -> None:
            if not consumer.connection.connected:
                raise consumer.connection_errors[0]("The broker closed the connection.")

        self._timer = consumer.hub and consumer.hub.call_repeatedly(_CHECK_SECONDS, check)

    def stop(self, consumer: Any) -> None:
        if timer := getattr(self, "_timer", None):
            timer.cancel()


app.steps["consumer"].add(_NoticeLostBroker)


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
