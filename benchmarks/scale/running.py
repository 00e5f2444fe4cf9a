"""Flexdesk's own processes, each started by the command that an installation would use."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil  # type: ignore[import-untyped]
from django.utils import timezone

from benchmarks.errors import BenchmarkError
from benchmarks.hearing import are_heard
from benchmarks.processes import ROOT
from benchmarks.serving import PATIENCE_SECONDS, Site, wait_for
from buildings.jobs.models import Job


@dataclass(frozen=True)
class Running:
    process: subprocess.Popen[bytes]
    log: Path

    def output(self) -> str:
        if self.process.poll() is not None:
            raise BenchmarkError(f"A process of Flexdesk's has ended.\n{self.log.read_text()}")
        return self.log.read_text()

    def cpu_s(self) -> float:
        return float(sum(psutil.Process(self.process.pid).cpu_times()[:2]))

    def peak_gb(self) -> float:
        """Linux's own record. What `wait4` reports would begin at the size of this process."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) * 1024 / 1e9


@contextmanager
def started(*arguments: str) -> Iterator[Running]:
    command = [sys.executable, str(ROOT / "manage.py"), *arguments]
    with (
        tempfile.NamedTemporaryFile() as log,
        subprocess.Popen(command, stdout=log, stderr=log) as process,
    ):
        try:
            yield Running(process, Path(log.name))
        finally:
            process.terminate()
            process.wait()
            if re.search("WARNING|ERROR|Traceback", output := Path(log.name).read_text()):
                sys.stderr.write(output)


@contextmanager
def workers(*queues: str) -> Iterator[list[Running]]:
    """Yield them once they all wait for work."""
    with ExitStack() as stack:
        began = timezone.now()
        running = [stack.enter_context(started("worker", queue)) for queue in queues]

        def are_listening() -> bool:
            for each in running:
                each.output()
            return are_heard([each.process.pid for each in running], began)

        wait_for(are_listening, "the workers")
        yield running


@contextmanager
def web_server() -> Iterator[tuple[Site, Running]]:
    with started("web", "--port", "0") as web:
        address = wait_for(lambda: re.search(r"http://\S+:\d+", web.output()), "the web server")
        site = Site(address[0], web.process.pid)
        site.fetch("/healthz")
        yield site, web


def wait_for_jobs(running: list[Running], *kinds: str) -> None:
    """Wait until none of these kinds is left. A slow machine may take its time, but not stand still."""
    unfinished = Job.objects.filter(kind__in=kinds, state__in=[Job.State.QUEUED, Job.State.RUNNING])
    last_count, moved_at = 0, time.monotonic()
    while count := unfinished.count():
        for each in running:
            each.output()
        if count != last_count:
            last_count, moved_at = count, time.monotonic()
        elif time.monotonic() > moved_at + PATIENCE_SECONDS:
            raise BenchmarkError(f"{count} jobs have not moved in {PATIENCE_SECONDS} s.")
        check_no_job_failed()
        time.sleep(0.5 if count > 50 else 0.1)
    check_no_job_failed()


def check_no_job_failed() -> None:
    if job := Job.objects.exclude(error="").first():
        raise BenchmarkError(f"The {job} failed: {job.error}")
