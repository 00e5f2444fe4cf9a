"""Run a command on one thread, and measure what it cost."""

import os
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.errors import BenchmarkError

ROOT = Path(__file__).resolve().parent.parent
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_RSS_UNIT_BYTES = 1 if sys.platform == "darwin" else 1024
_SHOWN_LINES = 20


@dataclass(frozen=True)
class Finished:
    output: str
    cpu_s: float  # User and system, with start-up and any children.
    peak_gb: float


def measure(*command: str | Path) -> Finished:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            words,
            cwd=ROOT,
            env=os.environ | _ONE_THREAD,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
        )
        _, status, usage = os.wait4(process.pid, 0)  # Popen.wait would throw the usage away.
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            ending = "".join(errors.readlines()[-_SHOWN_LINES:])
            raise BenchmarkError(
                f"{ending}\nThis ended with status {process.returncode}: {shlex.join(words)}"
            )
        return Finished(
            output.read(), usage.ru_utime + usage.ru_stime, usage.ru_maxrss * _RSS_UNIT_BYTES / 1e9
        )


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
