"""The data and the scorer, which are kept outside the checkout."""

import json
import os
import sys
from pathlib import Path

from benchmarks.errors import BenchmarkError
from benchmarks.processes import ROOT, measure

Scores = dict[str, float]


def shared_path(name: str) -> Path:
    path = Path(os.environ.get("FLEXDESK_SHARED") or ROOT.parent / "shared").resolve() / name
    if not path.exists():
        raise BenchmarkError(f"{path} is missing. Set FLEXDESK_SHARED to the folder that holds {name}.")
    return path


def score(kind: str, folder: Path, output: Path, year: int | None = None) -> Scores:
    period = [str(year)] if year else []
    scorer = shared_path("tools/score.py")
    return dict(json.loads(measure(sys.executable, scorer, kind, folder, output, *period).output))
