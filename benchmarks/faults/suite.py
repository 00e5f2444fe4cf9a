"""Kill workers, schedulers, the web server, the relay, the broker and the database, and lose nothing."""

import json
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.errors import BenchmarkError
from benchmarks.faults.kills import Phase, Victim
from benchmarks.figures import Figure, table
from benchmarks.processes import ROOT, measure, progress

SERVERS, EMBEDDED = SETUPS = ("servers", "embedded")
RESULTS = "results.json"
KILLS, MOST_KILLS = 50, 100  # More would need more events than the week of schedules has room for.
_BREACHES_SHOWN = 10
Found = dict[str, Any]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--kills", type=int, default=KILLS, metavar="N", help="in each set-up; by default, 50"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="by default, 1")
    parser.add_argument("--only", choices=SETUPS, help="by default, both set-ups")


def run(options: Namespace) -> list[Figure]:
    if not 1 <= options.kills <= MOST_KILLS:
        raise BenchmarkError(f"--kills must be from 1 to {MOST_KILLS}, not {options.kills}.")
    if options.seed < 0:
        raise BenchmarkError(f"--seed must be 0 or more, not {options.seed}.")
    measure(ROOT / "run", "install")  # psutil is among the tests' requirements.
    names = [options.only] if options.only else SETUPS
    found = {name: run_trial(name, options.kills, options.seed) for name in names}
    for name, each in found.items():
        print(_kills_table(name, each), end="\n\n")
    rows = [[text, *(f"{found[name]['counts'][text]:,}" for name in names)] for text in each["counts"]]
    print(table(["", *names], rows), end="\n\n")
    return [figure for name in names for figure in figures_of(name, found[name])]


def run_trial(name: str, kills: int, seed: int) -> Found:
    """The homes and logs are kept unless all went well."""
    folder = Path(tempfile.mkdtemp(prefix="flexdesk-faults-"))
    progress(f"{name}: making buildings, and starting Flexdesk in {folder}")
    command = [sys.executable, "-m", "benchmarks.faults.trial", name, str(kills), str(seed), str(folder)]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        raise BenchmarkError(f"The trial stopped. The reason is above, and the logs are in {folder}.")
    found: Found = json.loads((folder / RESULTS).read_text())
    for check, breaches in found["breaches"].items():
        for breach in breaches[:_BREACHES_SHOWN]:
            progress(f"{name}: {check}: {breach}")
    if not any(found["breaches"].values()):
        shutil.rmtree(folder)
    return found


def figures_of(name: str, found: Found) -> Iterator[Figure]:
    yield Figure(f"{name}: kills with work in flight", len(found["kills"]), "at least", KILLS)
    for check, breaches in found["breaches"].items():
        yield Figure(f"{name}: {check}", len(breaches), "at most", 0)


def _kills_table(name: str, found: Found) -> str:
    rows = []
    for victim in Victim:
        own = [(phase, cut_short) for each, phase, cut_short in found["kills"] if each == victim]
        counts = [sum(each == phase for each, _ in own) for phase in Phase]
        rows.append([victim.value, *map(str, counts), str(sum(cut_short for _, cut_short in own))])
    return table([f"Kills, {name}", *Phase, "cut a job or request short"], rows)
