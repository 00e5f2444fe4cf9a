"""Import, plan, monitor and serve 100 and then 1,000 buildings, on PostgreSQL and Redis."""

import json
import os
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, table
from benchmarks.processes import ROOT, measure

ROWS = ("import", "plan", "monitor", "pages", "live")
ONE_WORKER = "plan alone"
FEWEST_BUILDINGS = 10
Found = dict[str, Any]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--buildings", type=int, default=1000, metavar="N", help="by default, 1,000")
    parser.add_argument("--only", choices=ROWS, action="append", help="measure just this; may be repeated")
    parser.add_argument("--database", metavar="URL", default="", help="a PostgreSQL to make a database on")
    parser.add_argument("--broker", metavar="URL", default="", help="an empty Redis database")
    parser.add_argument("--embedded", action="store_true", help="on SQLite, and the broker of files")


def run(options: Namespace) -> list[Figure]:
    count, rows = options.buildings, options.only or ROWS
    if count < FEWEST_BUILDINGS:
        raise BenchmarkError(f"--buildings must be at least {FEWEST_BUILDINGS}, not {count}.")
    if options.embedded and (options.database or options.broker):
        raise BenchmarkError("--embedded uses no --database or --broker.")
    measure(ROOT / "run", "install")  # psutil is among the tests' requirements.
    tenth = _trial(count // 10, ["plan"], options) if "plan" in rows else {}
    found = _trial(count, [*rows, ONE_WORKER] if tenth else list(rows), options)
    costs = [[text, *(f"{each:.3g}" for each in seconds)] for text, *seconds in _costs(found, tenth)]
    print(table([f"At {count:,} buildings", "Seconds", "CPU-seconds"], costs), end="\n\n")
    print(*_notes(found), f"The machine's load average was {found['load']:.1f}.", end="\n\n")
    return list(figures_of(count, found, tenth))


def _trial(count: int, steps: list[str], options: Namespace) -> Found:
    from benchmarks.servers import empty_redis, new_database

    with (
        nullcontext("") if options.embedded else empty_redis(options.broker) as broker,
        nullcontext("") if options.embedded else new_database(options.database) as database,
        tempfile.NamedTemporaryFile() as results,
    ):
        command = [sys.executable, "-m", "benchmarks.scale.trial", str(count), results.name, *steps]
        environment = os.environ | {"DATABASE_URL": database, "CELERY_BROKER_URL": broker}
        if subprocess.run(command, cwd=ROOT, env=environment, stdout=sys.stderr, check=False).returncode:
            raise BenchmarkError(f"The trial of {count:,} buildings stopped. The reason is above.")
        return dict(json.loads(Path(results.name).read_text()))


def figures_of(count: int, found: Found, tenth: Found) -> Iterator[Figure]:
    if plan := found.get("plan"):
        seconds, alone = plan["wall_s"], found[ONE_WORKER]
        yield Figure("seconds to fit, forecast and schedule", seconds, "at most", 300)
        yield Figure("times as long as for a tenth as many", seconds / tenth["plan"]["wall_s"], "at most", 12)
        yield Figure("two workers' speed over one's", alone["wall_s"] / seconds, "at least", 1.6)
        yield Figure("buildings scheduled by a model", min(plan["done"], alone["done"]), "at least", count)
    if monitor := found.get("monitor"):
        yield Figure("seconds for a monitoring pass", monitor["wall_s"], "at most", 15)
        yield Figure("buildings monitored", monitor["done"], "at least", count)
    for name, page in found.get("pages", {}).items():
        yield Figure(f"{name} page, 95th percentile, ms", 1000 * page["wall_s"], "at most", 300)
        yield Figure(f"{name} page, kB", page["bytes"] / 1000, "under", 300)
    if (stored := found.get("import")) and stored["copy_s"]:
        yield Figure(
            "readings imported a second", stored["readings"] / stored["import_s"], "at least", 200_000
        )
        yield Figure("import's time over COPY's", stored["import_s"] / stored["copy_s"], "under", 1)
        yield Figure("bytes a reading", stored["stored_bytes"] / stored["readings"], "at most", 12)
    if live := found.get("live"):
        yield Figure("buildings whose live readings were stored", live["done"], "at least", count)
        yield Figure("live readings with an error", live["errors"], "at most", 0)
        yield Figure("seconds that a live reading fell behind", live["delay_s"], "at most", 5)
        yield Figure("slowest page meanwhile, seconds", live["page_s"], "under", 1)
    if peaks_gb := [
        each["peak_gb"] for each in found.values() if isinstance(each, dict) and "peak_gb" in each
    ]:
        yield Figure("largest worker, GB", max(peaks_gb), "at most", 1.5)


def _costs(found: Found, tenth: Found) -> Iterator[tuple[str, float, float]]:
    """CPU is Flexdesk's own, without the servers'."""
    if stored := found.get("import"):
        yield "Import", stored["import_s"], stored["import_cpu_s"]
    for text, cost in [
        ("First plan, with 14 days replayed", found.get("first plan")),
        ("Fit, forecast and schedule", found.get("plan")),
        ("The same with one worker", found.get(ONE_WORKER)),
        ("The same for a tenth as many, with two", tenth.get("plan")),
        ("Monitoring pass", found.get("monitor")),
        *((f"{name} page: 95th percentile, mean CPU", page) for name, page in found.get("pages", {}).items()),
    ]:
        if cost:
            yield text, cost["wall_s"], cost["cpu_s"]
    if live := found.get("live"):
        yield f"{live['posts']:,} live readings: web server", live["wall_s"], live["web_cpu_s"]
        yield "The same: urgent worker", live["wall_s"] + live["backlog_s"], live["urgent_cpu_s"]


def _notes(found: Found) -> Iterator[str]:
    if (stored := found.get("import")) and stored["copy_s"]:
        size = stored["copy_bytes"] / stored["readings"]
        yield f"COPY took {stored['copy_s']:.3g} s, and {size:.0f} bytes a reading."
    if monitor := found.get("monitor"):
        yield f"Alerts opened by the monitoring pass: {monitor['alerts']}."
    if pages := found.get("pages"):
        yield f"A new web server's first Portfolio page took {pages['Portfolio']['first_s']:.2g} s."
