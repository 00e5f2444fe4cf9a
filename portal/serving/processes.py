"""The processes that make up a running site."""

import os
import socket
import sys
from pathlib import Path
from typing import NoReturn

from django.conf import settings
from django.db import connections

from buildings.jobs.kinds import Queue
from portal.inbox import ROUTE, inbox_path
from portal.serving.address import host_names
from portal.serving.supervisor import IMPORT_ROOT, Child


def site_processes(listener: socket.socket, host: str) -> list[Child]:
    return [web(listener, host), *map(worker, Queue), beat(), relay()]


def web(listener: socket.socket, host: str) -> Child:
    hosts = host_names(listener, host)
    if settings.HOSTS:
        hosts = [*settings.HOSTS, *(name for name in hosts if name != "*")]
    elif settings.PROXIES:
        hosts = ["*"]
    return Child(
        "web server",
        ["portal.serving.web", str(listener.fileno())],
        descriptors=[listener.fileno()],
        variables={"FLEXDESK_HOSTS": ",".join(hosts)},
    )


def worker(queue: Queue) -> Child:
    routes = [ROUTE] if queue is Queue.IMPORTS and inbox_path() else []
    return Child(f"{queue} worker", ["portal.serving.worker", queue.value, *routes])


def beat() -> Child:
    return Child("scheduler", ["portal.serving.beat"])


def relay() -> Child:
    return Child("relay", ["portal.serving.relay"])


def become(process: Child) -> NoReturn:
    """Replace this process, so that signals reach the real one and the memory of starting up is given back."""
    environment = {**common_environment(), **process.variables}
    connections.close_all()
    for descriptor in process.descriptors:
        os.set_inheritable(descriptor, True)
    sys.stdout.flush()
    os.chdir(IMPORT_ROOT)
    os.execve(sys.executable, [sys.executable, "-m", *process.arguments], environment)


def common_environment() -> dict[str, str]:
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
