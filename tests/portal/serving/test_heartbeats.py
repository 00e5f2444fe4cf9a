"""A real worker and a real beat on the tests' database, seen through the pages."""

import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import quote

import pytest
from celery import current_app
from django.db import connection
from django.utils import timezone

from buildings.jobs.kinds import Queue
from buildings.jobs.models import Heartbeat, Job
from buildings.jobs.queue import RUN_TASK
from portal.serving import processes
from tests.factories import make_user
from tests.portal.serving.installation import MANAGE
from tests.waiting import wait_for


def database_url():
    given = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"sqlite:///{given['NAME']}"
    who = f"{quote(given['USER'])}:{quote(given['PASSWORD'])}"
    return f"postgres://{who}@{quote(given['HOST'], safe='')}:{given['PORT']}/{given['NAME']}"


@pytest.fixture
def running(transactional_db, settings):
    settings.JOB_LEASE_SECONDS = 0.6
    variables = {
        "DATABASE_URL": database_url(),
        "DJANGO_SETTINGS_MODULE": "tests.portal.serving.rig.settings",
        "FLEXDESK_JOB_LEASE_SECONDS": str(settings.JOB_LEASE_SECONDS),
        "FLEXDESK_SECRET_KEY": "the key of a test that signs nothing with it" * 2,
    }

    @contextmanager
    def run(child):
        command = [sys.executable, "-m", *child.arguments]
        environment = processes.common_environment() | variables
        with subprocess.Popen(command, cwd=MANAGE.parent, env=environment) as process:
            try:
                yield process
            finally:
                process.kill()

    return run


def wait_for_heartbeat(role):
    since = timezone.now()
    return wait_for(Heartbeat.objects.filter(role=role, seen_at__gt=since).first)


def test_a_worker_is_heard_idle_or_busy_and_every_page_misses_it_once_killed(running, client):
    client.force_login(make_user("staff", "staff"))
    with running(processes.worker(Queue.MODELS)) as worker:
        assert wait_for_heartbeat("models").process.endswith(f":{worker.pid}")
        wait_for_heartbeat("models")
        now = timezone.now()
        job = Job.objects.create(
            kind="hang-once", arguments={"stage": "computing"}, due_at=now, created_at=now
        )
        current_app.send_task(RUN_TASK, [job.pk], queue="models")
        wait_for(Job.objects.filter(pk=job.pk, state="running").exists)
        wait_for_heartbeat("models")
        wait_for(lambda: "The urgent and imports workers, the scheduler" in client.get("/alerts/").text)

        worker.kill()

    wait_for(lambda: "The workers, the scheduler and the relay are down" in client.get("/alerts/").text)


def test_beat_is_heard(running):
    with running(processes.beat()) as beat:
        assert wait_for_heartbeat("scheduler").process.endswith(f":{beat.pid}")
        wait_for_heartbeat("scheduler")
    with current_app.connection_for_write() as broker:
        assert broker.default_channel.queue_purge("urgent")
