"""Control a simulated office in closed loop, in EnergyPlus."""

import json
import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations, product
from pathlib import Path

import pandas as pd

from benchmarks.advisor.office import DIMMEST, FIXED_STRATEGIES, WARMEST_C
from benchmarks.environments import environment
from benchmarks.figures import Figure, table
from benchmarks.processes import measure, progress
from benchmarks.shared import shared_path
from forecasting.control.model import METHODS

NOISE_SHARES = (0.0, 0.02)
TARGETS_KW = (120, 200)
CLEARLY_APART_KW = 30
_NAMES = {"mbcrf": "MBCRF", "mbcrt": "mbCRT"}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHODS, help="Only this one; by default both.")


def run(options: Namespace) -> list[Figure]:
    """The figures are those of the default method, or of the one that is asked for."""
    python = environment(
        "energyplus", Path(__file__).with_name("requirements.txt"), "{}.{}".format(*sys.version_info)
    )
    packages = measure(python, "-c", "import sysconfig; print(sysconfig.get_path('platlib'))").output.strip()
    methods = [options.method] if options.method else METHODS
    cases = list(product(methods, NOISE_SHARES))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda case: _case(case[0], case[1], packages, Path(scratch)), cases))
    headings = [_NAMES[method] + f", {noise:.0%} noise" * bool(noise) for method, noise in cases]
    measured = [{figure.name: figure.value for figure in figures} | more for figures, more in results]
    rows = [[name, *(f"{each[name]:.3g}" for each in measured)] for name in measured[0]]
    print(
        "Simulated: the large office, over six events.", table(["", *headings], rows), sep="\n\n", end="\n\n"
    )
    return [
        Figure(f"{heading}: {figure.name}", figure.value, figure.rule, figure.must)
        for (method, _), heading, (figures, _) in zip(cases, headings, results, strict=True)
        for figure in figures
        if method == methods[0]
    ]


def misranked_count(judged_kw: Mapping[str, float]) -> int:
    true_kw = {name: kw for name, (_, kw) in FIXED_STRATEGIES.items()}
    pairs = [
        (more, less)
        for more, less in permutations(true_kw, 2)
        if true_kw[more] - true_kw[less] > CLEARLY_APART_KW
    ]
    return sum(not judged_kw[more] > judged_kw[less] for more, less in pairs)


def _case(
    method: str, noise_share: float, packages: str, scratch: Path
) -> tuple[list[Figure], dict[str, float]]:
    folder, advisor = shared_path("data/large_office"), scratch / f"{method}-{noise_share}"
    progress(f"Fitting {method} with {noise_share:.0%} noise")
    fit = measure(
        sys.executable, "-m", "benchmarks.advisor.training", folder, advisor, method, str(noise_share)
    )
    trained, runs, step_seconds = json.loads(fit.output), {}, []
    for target_kw in (0, *TARGETS_KW):
        progress(
            f"Running {method} with {noise_share:.0%} noise, for {f'{target_kw} kW' if target_kw else 'the most'}"
        )
        arguments = folder.parent.parent, packages, advisor, str(target_kw), str(noise_share)
        output = measure(sys.executable, "-m", "benchmarks.advisor.closed_loop", *arguments).output
        answer = json.loads(output.splitlines()[-1])
        runs[target_kw] = pd.DataFrame(answer["events"])
        step_seconds += answer["step_seconds"]
    most = runs[0]
    misses_pct = {kw: 100 * (runs[kw]["shed_kw"] / kw - 1).abs() for kw in TARGETS_KW}
    figures = [
        Figure("most shed, kW", most["shed_kw"].mean(), "at least", 260),
        Figure("its hottest zone over the limit, °C", most["hottest_c"].max() - WARMEST_C, "at most", 0.3),
        Figure("its dimmest lights", most["dimmest"].min().round(6), "at least", DIMMEST),
        Figure(
            "its predicted shed's mean error, %",
            100 * (most["predicted_kw"] / most["shed_kw"] - 1).abs().mean(),
            "at most",
            15,
        ),
        Figure("its mean rebound, kW", most["rebound_kw"].mean(), "under", 50),
        Figure(
            "furthest control from normal after two hours", most["left_moved"].max().round(6), "at most", 0.01
        ),
        *(Figure(f"worst miss of {kw} kW, %", misses_pct[kw].max(), "at most", 10) for kw in TARGETS_KW),
        Figure("pairs of strategies misranked", misranked_count(trained["judged_kw"]), "at most", 0),
        Figure("fit, CPU-s", fit.cpu_s, "at most", 60),
        Figure("fit, GB", fit.peak_gb, "at most", 1.5),
        Figure("slowest step, CPU-ms", 1000 * max(step_seconds), "at most", 200),
    ]
    more = {f"mean miss of {kw} kW, %": misses_pct[kw].mean() for kw in TARGETS_KW}
    return figures, more | {
        "worst rebound, kW": most["rebound_kw"].max(),
        "held-out NRMSE, %": trained["nrmse_pct"],
    }
