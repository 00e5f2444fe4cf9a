"""The processes that make up a running site."""

import os
import socket
from pathlib import Path

from django.conf import settings

from buildings.jobs.kinds import Queue
from portal.inbox import ROUTE, inbox_path
from portal.serving.address import host_names
from portal.serving.supervisor import Child


def site_processes(listener: socket.socket, host: str) -> list[Child]:
    relay = Child("relay", ["portal.serving.relay"], _environment())
    return [web(listener, host), *map(worker, Queue), beat(), relay]


def web(listener: socket.socket, host: str) -> Child:
    hosts = host_names(listener, host)
    if settings.HOSTS:
        hosts = [*settings.HOSTS, *(name for name in hosts if name != "*")]
    elif settings.PROXIES:
        hosts = ["*"]
    return Child(
        "web server",
        ["portal.serving.web", str(listener.fileno())],
        _environment() | {"FLEXDESK_HOSTS": ",".join(hosts)},
        descriptors=[listener.fileno()],
    )


def worker(queue: Queue) -> Child:
    routes = f"{queue},{ROUTE}" if queue is Queue.IMPORTS and inbox_path() else queue
    # The solo pool halves the memory. `buildings.jobs.time_limit` supplies the limits that it lacks.
    options = f"--queues {routes} --hostname {queue}@%h --pool solo"
    no_chatter = "--without-gossip --without-mingle --without-heartbeat"
    command = f"celery --quiet --app portal.celery worker {options} {no_chatter}"
    return Child(f"{queue} worker", command.split(), _environment())


def beat() -> Child:
    # This scheduler keeps no file to be corrupted: the database knows which periods have had their jobs.
    command = "celery --quiet --app portal.serving.beat beat --scheduler celery.beat:Scheduler"
    return Child("scheduler", command.split(), _environment())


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
