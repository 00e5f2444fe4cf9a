"""Dispatch an event to 1,000 buildings while models are being fitted."""

import json
import sys
from argparse import ArgumentParser, Namespace

from benchmarks.figures import Figure, table
from benchmarks.processes import ROOT, measure, progress

BUILDINGS = 1000
_STEPS = {
    "queued": "Create and dispatch, until every message is queued",
    "delivered": "From the same start, until the mail server has them all",
    "accept": "One acceptance by link, median",
    "decline": "One decline by link, median",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--database", metavar="URL", default="", help="an empty one; by default, a new SQLite file"
    )


def run(options: Namespace) -> list[Figure]:
    measure(ROOT / "run", "install")  # The mail server is among the tests' requirements.
    progress(f"Making {BUILDINGS:,} simulated buildings, serving them, and dispatching")
    trial = measure(sys.executable, "-m", "benchmarks.dispatch.trial", str(BUILDINGS), options.database)
    found = json.loads(trial.output)
    rows = [
        [text, f"{found[step]['wall_s']:.3g}", f"{found[step]['cpu_s']:.3g}"] for step, text in _STEPS.items()
    ]
    print(table(["Step", "Seconds", "CPU-seconds"], rows), end="\n\n")
    print(f"Making the portfolio took {found['build_cpu_s']:.0f} CPU-seconds.", end=" ")
    print(f"The machine's load average was {found['load']:.1f}.", end="\n\n")
    return [
        Figure("seconds until all messages are queued", found["queued"]["wall_s"], "at most", 5),
        Figure("owners with a message queued", found["queued_count"], "at least", BUILDINGS),
        Figure("owners whose e-mail arrived", found["delivered_count"], "at least", BUILDINGS),
        Figure("model jobs waiting at the dispatch", found["waiting_fit_count"], "at least", 1),
    ]
