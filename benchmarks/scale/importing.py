"""A year of readings for each building, from CSV files: into Flexdesk, and by COPY into a row for each."""

import os
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from django.db import connection
from django.utils import timezone

from benchmarks.portfolio import TIMEZONE, names_of, office_load
from benchmarks.processes import progress
from buildings.bulk.portfolios import store_portfolio
from buildings.metering.importing import read_folder
from buildings.metering.models import ReadingBlock
from forecasting.series.grid import Grid

SITES_A_FOLDER = 100
_PLAIN_TABLE = "plain_readings"
_PLAIN_COLUMNS = "meter integer, at timestamptz, kw float8 NOT NULL, PRIMARY KEY (meter, at)"


def import_year(count: int, end: datetime, *, compares: bool) -> dict[str, float]:
    grid = Grid.spanning(end - timedelta(days=365), end, 15)
    found = dict.fromkeys(("readings", "import_s", "import_cpu_s", "copy_s"), 0.0)
    if compares:
        _execute(f"CREATE TABLE {_PLAIN_TABLE} ({_PLAIN_COLUMNS})")
    for first in range(0, count, SITES_A_FOLDER):
        numbers = range(first, min(first + SITES_A_FOLDER, count))
        progress(f"Importing buildings {first + 1:,} to {numbers.stop:,}")
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            _write_files(folder, numbers, grid)
            began, cpu_s, now = time.monotonic(), _cpu_s(), timezone.now()
            found["readings"] += sum(each.count for each in store_portfolio(read_folder(folder, now), now))
            found["import_s"] += time.monotonic() - began
            found["import_cpu_s"] += _cpu_s() - cpu_s
            if compares:
                found["copy_s"] += _copy_s(folder / "plain.txt")
    if compares:
        found["stored_bytes"] = _size_bytes(ReadingBlock._meta.db_table)
        found["copy_bytes"] = _size_bytes(_PLAIN_TABLE)
        _execute(f"DROP TABLE {_PLAIN_TABLE}")
    return found


def _cpu_s() -> float:
    """With that of the processes that read the files."""
    return sum(os.times()[:4])


def _write_files(folder: Path, numbers: range, grid: Grid) -> None:
    """Write a portfolio folder, and the same rows in one file for COPY."""
    times = [f"{at.isoformat()}," for at in map(grid.start_of, range(grid.count))]
    sites = ["site,name,file,timezone,country"]
    with (folder / "plain.txt").open("w") as plain:
        for number in numbers:
            site, name = names_of(number).values()
            sites.append(f"{site},{name},{site}.csv,{TIMEZONE},GB")
            kw = office_load(grid, number).values
            rows = [f"{at}{value}\n" for at, value in zip(times, kw.tolist(), strict=True)]
            (folder / f"{site}.csv").write_text("".join(["timestamp,kw\n", *rows]))
            plain.write(f"{number},".join(["", *rows]))
    (folder / "sites.csv").write_text("\n".join(sites))


def _copy_s(path: Path) -> float:
    began = time.monotonic()
    with (
        path.open("rb") as rows,
        connection.cursor() as cursor,
        cursor.copy(f"COPY {_PLAIN_TABLE} FROM STDIN (FORMAT csv)") as copy,
    ):
        while chunk := rows.read(1 << 20):
            copy.write(chunk)
    return time.monotonic() - began


def _size_bytes(table: str) -> float:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_total_relation_size(%s)", [table])
        return float(cursor.fetchone()[0])


def _execute(sql: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql)
