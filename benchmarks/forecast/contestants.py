"""Who forecasts, and a year's run of one of them. All take the arguments of `backtest`."""

import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.environments import environment
from benchmarks.forecast.portfolios import Portfolio
from benchmarks.processes import ROOT, measure, progress
from benchmarks.shared import Scores, score

DAY, GATE, WEEK = "day", "gate", "week"
LEADS = {DAY: (), GATE: ("--gate", "10:00"), WEEK: ("--horizon", "week")}
PEERS_PYTHON = "3.12"
_BACKTEST = (sys.executable, ROOT / "manage.py", "backtest", "--jobs", "1")


@dataclass(frozen=True)
class Contestant:
    name: str
    command: tuple[str | Path, ...]
    whole_portfolio: bool  # It learns across buildings, so it runs on them all whichever are scored.


PRODUCT = Contestant("Flexdesk", _BACKTEST, whole_portfolio=True)
PERSISTENCE = Contestant("persistence", (*_BACKTEST, "--model", "persistence"), whole_portfolio=False)
TUNED_TREES = Contestant("tuned-trees", (*_BACKTEST, "--model", "tuned-trees"), whole_portfolio=False)


def installed_peer(name: str, *, whole_portfolio: bool) -> Contestant:
    requirements = Path(__file__).parent / "peers" / f"requirements-{name.lower()}.txt"
    python = environment(name.lower(), requirements, PEERS_PYTHON)
    return Contestant(name, (python, "-m", f"benchmarks.forecast.peers.with_{name.lower()}"), whole_portfolio)


@dataclass(frozen=True)
class Result:
    on_all: Scores  # Of all the buildings that it ran on.
    on_sample: Scores
    cpu_s_per_building: float
    peak_gb: float


def run_year(contestant: Contestant, lead: str, whole: Portfolio, sample: Portfolio, out: Path) -> Result:
    portfolio = whole if contestant.whole_portfolio else sample
    buildings, year = len(portfolio.sites), portfolio.year
    progress(f"{contestant.name}, {lead}: {buildings} buildings of {portfolio.name}")
    period = ("--from", f"{year}-01-01", "--to", f"{year}-12-31")
    finished = measure(*contestant.command, portfolio.folder, *period, *LEADS[lead], "--out", out)
    on_sample = score("forecast", sample.folder, out, year)
    on_all = score("forecast", whole.folder, out, year) if contestant.whole_portfolio else on_sample
    out.unlink()
    return Result(on_all, on_sample, finished.cpu_s / buildings, finished.peak_gb)
