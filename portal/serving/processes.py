"""The processes that make up a running site."""

import os
import socket
from collections.abc import Mapping
from pathlib import Path

from django.conf import settings

from buildings.jobs.kinds import Queue
from portal.serving.address import host_names
from portal.serving.supervisor import Child


def site_processes(listener: socket.socket, host: str) -> list[Child]:
    environment = _environment()
    hosts = host_names(listener, host)
    if named := environment.get("FLEXDESK_HOSTS"):
        hosts = [named, *(name for name in hosts if name != "*")]
    elif settings.PROXIES:
        hosts = ["*"]
    web = Child(
        "web server",
        ["portal.serving.web", str(listener.fileno())],
        environment | {"FLEXDESK_HOSTS": ",".join(hosts)},
        descriptors=[listener.fileno()],
    )
    relay = Child("relay", ["portal.serving.relay"], environment)
    return [web, *(worker(queue, environment) for queue in Queue), beat(environment), relay]


def worker(queue: Queue, environment: Mapping[str, str]) -> Child:
    # The solo pool halves the memory. `buildings.jobs.time_limit` supplies the limits that it lacks.
    options = f"--queues {queue} --hostname {queue}@%h --pool solo"
    no_chatter = "--without-gossip --without-mingle --without-heartbeat"
    command = f"celery --quiet --app portal.celery worker {options} {no_chatter}"
    return Child(f"{queue} worker", command.split(), environment)


def beat(environment: Mapping[str, str]) -> Child:
    # This scheduler keeps no file to be corrupted: the database knows which periods have had their jobs.
    command = "celery --quiet --app portal.serving.beat beat --scheduler celery.beat:Scheduler"
    return Child("scheduler", command.split(), environment)


def _environment() -> dict[str, str]:
    environment = dict(os.environ)
    environment["CELERY_SKIP_CHECKS"] = "1"  # Django's checks would load every page into each worker.
    environment.setdefault("MALLOC_ARENA_MAX", "2")  # Or glibc keeps freed memory for each thread.
    environment.setdefault("PYTHONWARNINGS", "ignore:You're running the worker with superuser")
    # The children have another working directory.
    if home := environment.get("FLEXDESK_HOME"):
        environment["FLEXDESK_HOME"] = str(Path(home).expanduser().resolve())
    if environment.get("DATABASE_URL", "").startswith("sqlite:"):
        environment["DATABASE_URL"] = f"sqlite:///{Path(settings.DATABASES['default']['NAME']).resolve()}"
    return environment
