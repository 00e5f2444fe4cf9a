"""Every baseline method beside OpenDSM's drmeter, and Li's forest beside its paper."""

import json
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.baselines import targets
from benchmarks.baselines.comparison import comparison_table
from benchmarks.baselines.contestants import Contestant, Result, installed_drmeter, own, run_placebos
from benchmarks.baselines.samples import PORTFOLIOS, Placebos
from benchmarks.baselines.shed import mean_sheds_kw
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure
from benchmarks.processes import measure, progress
from benchmarks.shared import shared_path
from forecasting.baselines.methods import METHODS

BUILDINGS, EVENTS = 8, 8

Results = dict[str, list[Result]]  # By method, in the order of the portfolios.


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--buildings", type=int, default=BUILDINGS, metavar="N", help=f"draw N a portfolio ({BUILDINGS})")
    add("--events", type=int, default=EVENTS, metavar="N", help=f"draw N a portfolio ({EVENTS})")
    add("--seed", type=int, default=0, metavar="N", help="of the draw (0)")
    add("--no-peers", action="store_true", help="measure the targets alone, which is much quicker")
    add("--jobs", type=int, default=2, metavar="N", help="runs at a time (2)")


def run(options: Namespace) -> list[Figure]:
    for name in ("buildings", "events", "jobs"):
        if (count := getattr(options, name)) < 1:
            raise BenchmarkError(f"--{name} must be 1 or more, not {count}.")
    portfolios = [Placebos.named(name) for name in PORTFOLIOS]
    office, pjm = shared_path("data/large_office"), shared_path("data/pjm_system")
    peers = [] if options.no_peers else [installed_drmeter()]
    fast = targets.FAST_METHODS if peers else (*targets.ERROR_RATIO, *targets.YARDSTICKS)
    with tempfile.TemporaryDirectory() as scratch_name:
        scratch = Path(scratch_name)
        samples = [
            whole.drawn(options.buildings, options.events, options.seed, scratch / whole.name)
            for whole in portfolios
        ]
        shed = _shed_figure(office, scratch / "office.csv")
        speeds = [figure for sample in samples for figure in _speed_figures(sample)]
        on_all = _run_all([*map(own, fast)], portfolios, scratch, options.jobs)
        _print_comparison("The fast methods, on everything", on_all, portfolios)
        if peers:
            on_sample = _run_all([*peers, *map(own, METHODS)], samples, scratch, options.jobs)
            _print_comparison(f"Every method, on a draw with seed {options.seed}", on_sample, samples)
            progress("Li's forest and its rivals")
            print(measure(sys.executable, "-m", "benchmarks.baselines.li", pjm).output)
    accuracies = [
        figure
        for at, name in enumerate(PORTFOLIOS)
        for figure in targets.accuracy_figures(name, {method: on_all[method][at].scores for method in fast})
    ]
    return [*accuracies, shed, *speeds]


def _run_all(contestants: list[Contestant], portfolios: list[Placebos], scratch: Path, jobs: int) -> Results:
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {
            each.name: [
                pool.submit(run_placebos, each, placebos, scratch / f"{each.name}-{placebos.name}.csv")
                for placebos in portfolios
            ]
            for each in contestants
        }
        return {name: [future.result() for future in runs] for name, runs in futures.items()}
    finally:
        pool.shutdown(cancel_futures=True)


def _print_comparison(title: str, results: Results, portfolios: list[Placebos]) -> None:
    sizes = " / ".join(
        f"{len(each.events)} events at {len(each.sites)} buildings of {each.name}" for each in portfolios
    )
    print(f"{title}: {sizes}.", comparison_table(results), sep="\n\n", end="\n\n", flush=True)


def _shed_figure(office: Path, out: Path) -> Figure:
    progress("around: the simulated office")
    own("around").write(office, office / "events.csv", out)
    found_kw, true_kw = mean_sheds_kw(out, office / "normal.csv.gz")
    print(f"In large_office, around finds a mean shed of {found_kw:.1f} kW. The truth is {true_kw:.1f}.\n")
    return targets.shed_figure(found_kw, true_kw)


def _speed_figures(sample: Placebos) -> list[Figure]:
    progress(f"Timing the fast methods on {sample.name}")
    finished = measure(sys.executable, "-m", "benchmarks.baselines.timing", sample.folder)
    return list(targets.speed_figures(sample.name, json.loads(finished.output)))
