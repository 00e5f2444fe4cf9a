"""Appliance forecasts: accuracy, the default beside the extras, the four combinations, and duty cycles."""

import json
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.appliances.duty import run_duty
from benchmarks.appliances.trial import CHOSEN
from benchmarks.figures import Figure, table
from benchmarks.processes import ROOT, measure, progress
from benchmarks.shared import score, shared_path
from buildings.metering.formats.folder import read_sites
from forecasting.appliances.combining import Way
from forecasting.appliances.models import DEFAULT_MODEL, EXTRAS

# One that cycles, one that keeps hours, and one that runs programmes and has the longest history.
SAMPLE = ("tb_fridge_d32131", "tb_water_fountain_998c63", "refit2_dishwasher")
_TARGETS = {"day": (30, 0.96), "hour": (5, 0.80)}  # The step in minutes, and the greatest ratio.
# Andrade (2023), tables 4.7 to 4.10: each of two kitchens, at the model's best training length.
_THESIS_NRMSE_PCT = {
    "xgboost": ("15.5, 12.4", "9.7, 4.0"),
    "catboost": ("15.3, 11.9", "9.2, 4.0"),
    "lstm": ("23.4, 18.5", "13.3, 5.4"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--all", action="store_true", help="compare the models on all appliances, not on three"
    )


def run(options: Namespace) -> list[Figure]:
    folder = shared_path("data/appliances")
    sites = [site.site for site in read_sites(folder)] if options.all else list(SAMPLE)
    return [*accuracy(folder, "day"), *accuracy(folder, "hour"), *comparison(folder, sites), *run_duty()]


def accuracy(folder: Path, horizon: str) -> list[Figure]:
    progress(f"Backtesting the {horizon} ahead")
    minutes, most = _TARGETS[horizon]
    options = ("--column", "w", "--horizon", horizon, "--interval", str(minutes), "--jobs", "1")
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "forecasts.csv"
        measure(sys.executable, ROOT / "manage.py", "backtest", folder, *options, "--out", out)
        scores = score("appliance", folder, out)
    lead = f"{horizon.capitalize()} ahead"
    print(f"{lead}: the median NRMSE is {scores['median_nrmse']:.1%} of the maximum.", end="\n\n")
    return [
        Figure(f"{lead}: RMSE over the best simple rule's", scores["ratio"], "at most", most),
        Figure(f"{lead}: the same at the worst appliance", scores["worst_ratio"], "at most", 1.05),
        Figure(f"{lead}: share answered", scores["answered"], "at least", 0.99),
    ]


def comparison(folder: Path, sites: list[str]) -> list[Figure]:
    trials, cpu_s, peak_mb = {}, {}, {}
    for model in (DEFAULT_MODEL, *EXTRAS):
        progress(f"Fitting {model} for {len(sites)} appliances")
        finished = measure(sys.executable, "-m", "benchmarks.appliances.trial", model, folder, *sites)
        trials[model], peak_mb[model] = json.loads(finished.output), 1000 * finished.peak_gb
        cpu_s[model] = [each["fit_cpu_s"] for each in trials[model]]
    leads = ["Day NRMSE, %", "Hour NRMSE, %"]
    by_model = [
        [
            *(model, *_nrmse_pct(trials[model], CHOSEN), *_THESIS_NRMSE_PCT.get(model, ("-", "-"))),
            *(f"{min(cpu_s[model]):.1f}-{max(cpu_s[model]):.1f}", f"{peak_mb[model]:.0f}"),
        ]
        for model in trials
    ]
    print(table(["Model", *leads, "Thesis, day", "Thesis, hour", "CPU-s a fit", "Peak, MB"], by_model))
    print("\nNRMSE is over the maximum. The thesis's is for two restaurant kitchens: the data differ.\n")
    by_way = [[way, *_nrmse_pct(trials[DEFAULT_MODEL], way)] for way in (*Way, CHOSEN)]
    print(table(["Combination", *leads], by_way), end="\n\n")
    return [
        Figure("The default's slowest fit, CPU-s", max(cpu_s[DEFAULT_MODEL]), "under", 5),
        Figure("The default's peak memory, MB", peak_mb[DEFAULT_MODEL], "under", 500),
    ]


def _nrmse_pct(trials: list[dict[str, Any]], way: str) -> list[str]:
    return [f"{100 * fmean(each[horizon][way] for each in trials):.2f}" for horizon in _TARGETS]
