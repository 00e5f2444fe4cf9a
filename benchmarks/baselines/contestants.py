"""Who gives baselines, and a scored run of one of them. All take the arguments of `baseline`."""

import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.baselines.samples import Placebos
from benchmarks.environments import environment
from benchmarks.processes import ROOT, measure, progress
from benchmarks.shared import Scores, score

PEER_PYTHON = "3.12"


@dataclass(frozen=True)
class Contestant:
    name: str
    command: tuple[str | Path, ...]

    def write(self, folder: Path, events_file: Path, out: Path) -> float:
        """Return the CPU-seconds that it took."""
        return measure(*self.command, folder, "--events", events_file, "--out", out).cpu_s


def own(method: str) -> Contestant:
    return Contestant(method, (sys.executable, ROOT / "manage.py", "baseline", "--method", method))


def installed_drmeter() -> Contestant:
    python = environment("opendsm", Path(__file__).parent / "requirements-opendsm.txt", PEER_PYTHON)
    return Contestant("OpenDSM drmeter", (python, "-m", "benchmarks.baselines.with_drmeter"))


@dataclass(frozen=True)
class Result:
    scores: Scores
    cpu_s_per_event: float  # Of the whole command, for one building.


def run_placebos(contestant: Contestant, placebos: Placebos, out: Path) -> Result:
    buildings, events = len(placebos.sites), len(placebos.events)
    progress(f"{contestant.name}: {events} events at {buildings} buildings of {placebos.name}")
    cpu_s = contestant.write(placebos.folder, placebos.events_file, out)
    return Result(score("baseline", placebos.folder, out), cpu_s / (buildings * events))
