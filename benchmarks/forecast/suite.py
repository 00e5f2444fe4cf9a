"""Load forecasts beside persistence, the tuned trees, mlforecast and OpenSTEF."""

import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure
from benchmarks.forecast import targets
from benchmarks.forecast.comparison import comparison_table
from benchmarks.forecast.contestants import (
    DAY,
    GATE,
    LEADS,
    PERSISTENCE,
    PRODUCT,
    TUNED_TREES,
    WEEK,
    Contestant,
    Result,
    installed_peer,
    run_year,
)
from benchmarks.forecast.portfolios import TEST_YEARS, Portfolio
from benchmarks.processes import measure, progress
from benchmarks.shared import score, shared_path

STRIDE = 6
OPENSTEF = "OpenSTEF"
TITLES = {DAY: "Day-ahead, from midnight", GATE: "Day-ahead, from 10:00 on the day before"}

Results = dict[tuple[str, str, str], Result]  # By contestant, lead and portfolio.


def add_arguments(parser: ArgumentParser) -> None:
    scope = parser.add_mutually_exclusive_group()
    scope.add_argument("--all", action="store_true", help=f"compare on all buildings, not one in {STRIDE}")
    scope.add_argument(
        "--no-peers", action="store_true", help="measure Flexdesk alone, which is much quicker"
    )
    parser.add_argument("--gate", action="store_true", help="compare from 10:00 on the day before too")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at a time (1)")


def run(options: Namespace) -> list[Figure]:
    if options.jobs < 1:
        raise BenchmarkError(f"--jobs must be 1 or more, not {options.jobs}.")
    portfolios = [Portfolio.named(name) for name in TEST_YEARS]
    submetered = shared_path("data/submetered")
    rivals = [] if options.no_peers else _rivals()
    leads = [DAY, GATE] if options.gate else [DAY]
    with tempfile.TemporaryDirectory() as scratch_name:
        scratch = Path(scratch_name)
        samples = [whole.every(1 if options.all else STRIDE, scratch / whole.name) for whole in portfolios]
        flexible = list(_flexible_figures(submetered, scratch / "flexible.csv"))
        progress("tuned-trees: one selection in each portfolio")
        selections = [
            measure(sys.executable, "-m", "benchmarks.forecast.selection", whole.folder)
            for whole in portfolios
        ]
        results = _run_years(
            rivals, leads, list(zip(portfolios, samples, strict=True)), scratch, options.jobs
        )
        if rivals:
            _print_comparisons([PRODUCT, *rivals], leads, results, samples)
    own = {(name, lead): results[PRODUCT.name, lead, name] for name in TEST_YEARS for lead in LEADS}
    figures = [
        figure for key, result in own.items() for figure in targets.accuracy_figures(*key, result.on_all)
    ]
    selection_s = max(selection.cpu_s for selection in selections)
    peak_gb = max(
        *(result.peak_gb for result in own.values()), *(selection.peak_gb for selection in selections)
    )
    return [
        *figures,
        *flexible,
        *(_cpu_figures(results) if rivals else []),
        Figure("selection CPU-s, both horizons", selection_s, "under", targets.SELECTION_CPU_S),
        Figure("peak memory, GB", peak_gb, "under", targets.PEAK_GB),
    ]


def _rivals() -> list[Contestant]:
    return [
        PERSISTENCE,
        TUNED_TREES,
        installed_peer("mlforecast", whole_portfolio=True),
        installed_peer(OPENSTEF, whole_portfolio=False),
    ]


def _run_years(
    rivals: list[Contestant],
    leads: list[str],
    portfolios: list[tuple[Portfolio, Portfolio]],
    scratch: Path,
    jobs: int,
) -> Results:
    runs = [(PRODUCT, lead) for lead in LEADS] + [(rival, lead) for lead in leads for rival in rivals]
    pool, futures = ThreadPoolExecutor(jobs), {}
    try:
        for contestant, lead in runs:
            for whole, sample in portfolios:
                key = contestant.name, lead, whole.name
                out = scratch / f"{'-'.join(key)}.csv"
                futures[key] = pool.submit(run_year, contestant, lead, whole, sample, out)
        return {key: future.result() for key, future in futures.items()}
    finally:
        pool.shutdown(cancel_futures=True)


def _print_comparisons(
    contestants: list[Contestant], leads: list[str], results: Results, samples: list[Portfolio]
) -> None:
    buildings = " / ".join(f"{len(sample.sites)} of {sample.name}" for sample in samples)
    for lead in leads:
        rows = {each.name: [results[each.name, lead, name] for name in TEST_YEARS] for each in contestants}
        print(f"{TITLES[lead]}. Buildings: {buildings}.", comparison_table(rows), sep="\n\n", end="\n\n")


def _flexible_figures(folder: Path, out: Path) -> Iterator[Figure]:
    for lead in (DAY, WEEK):
        progress(f"{PRODUCT.name}, {lead}: flexible load")
        measure(*PRODUCT.command, folder, "--column", "flexible_kw", *LEADS[lead], "--out", out)
        yield from targets.flexible_figures(lead, score("flexible", folder, out))


def _cpu_figures(results: Results) -> Iterator[Figure]:
    for name in TEST_YEARS:
        own_s, peer_s = (results[who, DAY, name].cpu_s_per_building for who in (PRODUCT.name, OPENSTEF))
        yield Figure(
            f"{name} day CPU over OpenSTEF's", own_s / peer_s, "at most", targets.CPU_SHARE_OF_OPENSTEF
        )
