"""Keeping a set of processes running until told to stop. It lives long, so it imports nothing of Django's."""

import json
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

logger = logging.getLogger("portal.serving.supervisor")

CHILDREN = "SUPERVISED_CHILDREN"  # The variable that lists them, in JSON.
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
GRACE_SECONDS = 2.0  # To finish a job, before being killed. One that is cut short runs again.
STEADY_SECONDS = 30.0  # A child that dies sooner waits twice as long each time, up to this.
_CHECK_SECONDS = 0.2
IMPORT_ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Child:
    name: str
    arguments: Sequence[str]  # As they would follow `python -m`.
    descriptors: Sequence[int] = ()
    variables: Mapping[str, str] = field(default_factory=dict)  # Beside those that all have.

    def __post_init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._start_at = self._pause_seconds = 0.0

    def keep_running(self) -> None:
        now = time.monotonic()
        if self._process and (status := self._process.poll()) is not None:
            self.reap(deadline=now)
            was_steady = now - self._start_at > STEADY_SECONDS
            self._pause_seconds = 0.0 if was_steady else min(max(2 * self._pause_seconds, 1), STEADY_SECONDS)
            self._start_at = now + self._pause_seconds
            logger.warning("The %s ended with status %s, and will be started again.", self.name, status)
        if self._process is None and now >= self._start_at:
            self._process = self._start()

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def reap(self, deadline: float) -> None:
        if self._process:
            with self._process as process:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(deadline - time.monotonic(), 0))
                process.kill()
            self._process = None

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-m", "portal.serving.child", *self.arguments],
            cwd=IMPORT_ROOT,  # Celery imports from the working directory before anywhere else.
            env={**os.environ, **self.variables},
            stdin=subprocess.PIPE,
            stdout=sys.__stderr__,
            pass_fds=self.descriptors,
            process_group=0,  # Ctrl-C reaches the supervisor alone, which then stops each in order.
        )


def supervise(children: Sequence[Child]) -> None:
    """Return once a signal has come and every child has ended."""
    received: list[int] = []
    for number in STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, lambda number, _: received.append(number))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)  # `serve` held them back until now.
    try:
        while not received:
            for child in children:
                child.keep_running()
            time.sleep(_CHECK_SECONDS)
    finally:
        for child in children:
            child.ask_to_stop()
        deadline = time.monotonic() + GRACE_SECONDS
        for child in children:
            child.reap(deadline)


if __name__ == "__main__":
    logging.basicConfig(format="{asctime} {levelname} {name}: {message}", style="{")
    supervise([Child(**each) for each in json.loads(os.environ.pop(CHILDREN))])
