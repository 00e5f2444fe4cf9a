"""Read a million rows beside pandas."""

import json
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from benchmarks.figures import Figure, table
from benchmarks.importing.files import DIALECTS, TIMEZONE
from benchmarks.processes import measure, progress

ROWS = 1_000_000


def add_arguments(parser: ArgumentParser) -> None:
    """It has none."""


def run(options: Namespace) -> list[Figure]:
    figures, rows = [], []
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "meter.csv"
        for name, dialect in DIALECTS.items():
            progress(f"Reading the dialect {name}")
            seconds = []
            for count in (ROWS // 10, ROWS):
                dialect.write(path, count)
                seconds.append(
                    json.loads(
                        measure(sys.executable, "-m", "benchmarks.importing.timing", name, path).output
                    )
                )
            tenth_s, whole_s, pandas_s = seconds[0]["flexdesk"], seconds[1]["flexdesk"], seconds[1]["pandas"]
            command = measure(sys.executable, "manage.py", "read", path, "--timezone", TIMEZONE)
            rows.append([name, *(f"{each:.2f}" for each in (whole_s, pandas_s, command.cpu_s))])
            figures += [
                Figure(f"{name}: time over pandas'", whole_s / pandas_s, "under", 5),
                Figure(f"{name}: time over a tenth of the rows'", whole_s / tenth_s, "at most", 12),
                Figure(f"{name}: peak memory of read, MB", 1000 * command.peak_gb, "under", 600),
            ]
    print(
        table(["Dialect", "Flexdesk, CPU-s", "pandas, CPU-s", "The whole read command, CPU-s"], rows),
        end="\n\n",
    )
    return figures
