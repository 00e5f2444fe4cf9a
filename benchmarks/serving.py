"""A real site for a benchmark, in a home of its own, and a mail server for it."""

import asyncio
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import Any, TypeVar
from urllib.request import ProxyHandler, Request, build_opener

import django
import psutil  # type: ignore[import-untyped]
from aiosmtpd.smtp import SMTP

from benchmarks.errors import BenchmarkError
from benchmarks.processes import ROOT

Found = TypeVar("Found")
PATIENCE_SECONDS = 600


def set_up_django(home: Path, database_url: str, broker_url: str = "", **variables: str) -> None:
    """Keep this process and its children away from the user's own installation."""
    for name in [name for name in os.environ if name.startswith(("FLEXDESK_", "CELERY_"))]:
        del os.environ[name]
    os.environ.update(
        DJANGO_SETTINGS_MODULE="portal.settings",
        FLEXDESK_HOME=str(home),
        FLEXDESK_ALLOWED_NETWORKS="127.0.0.1",
        DATABASE_URL=database_url,
        CELERY_BROKER_URL=broker_url,
        **variables,
    )
    django.setup()


def wait_for(find: Callable[[], Found | None], what: str) -> Found:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := find()):
        if time.monotonic() > deadline:
            raise BenchmarkError(f"Waited {PATIENCE_SECONDS} s in vain for {what}.")
        time.sleep(0.1)
    return found


def kill_family(parent: psutil.Process) -> None:
    """Send SIGKILL to a process and all below it, and wait until none runs. The caller reaps its own."""
    parent.suspend()  # Or it might start another child, or see one die.
    family = [*parent.children(recursive=True), parent]
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_for(lambda: not any(map(is_alive, family)), "killed processes to end")


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


@dataclass(frozen=True)
class Site:
    url: str
    pid: int

    def fetch(self, path: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> str:
        request = Request(self.url + path, body, headers or {})
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE_SECONDS) as response:
            return str(response.read().decode())

    def cpu_s(self, module: str) -> float:
        """Return what the process that runs this module has used so far."""
        (process,) = (each for each in psutil.Process(self.pid).children() if module in each.cmdline())
        return float(sum(process.cpu_times()[:2]))


@contextmanager
def serving(log: Path) -> Iterator[Site]:
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port", "0"]
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:

        def address() -> re.Match[str] | None:
            if process.poll() is not None:
                raise BenchmarkError(f"The site did not start.\n{log.read_text()}")
            return re.search(r"http://\S+:\d+", log.read_text())

        try:
            yield Site(wait_for(address, "the site")[0], process.pid)
        finally:
            process.terminate()
            print(log.read_text(), file=sys.stderr)


class Mailbox:
    """An SMTP server on loopback, for as long as the process lives."""

    def __init__(self) -> None:
        self.letters: dict[str, bytes] = {}  # The first to each address.
        loop = asyncio.new_event_loop()
        listening = loop.create_server(lambda: SMTP(self, hostname="localhost", loop=loop), "127.0.0.1", 0)
        self.port: int = loop.run_until_complete(listening).sockets[0].getsockname()[1]
        Thread(target=loop.run_forever, daemon=True).start()

    async def handle_DATA(self, server: object, session: object, envelope: Any) -> str:
        for address in envelope.rcpt_tos:
            self.letters.setdefault(address, envelope.content)
        return "250 OK"
