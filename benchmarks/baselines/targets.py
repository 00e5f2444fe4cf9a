"""What the baselines must reach, by the scorer's names."""

import math
from collections.abc import Iterator, Mapping

from benchmarks.figures import Figure
from benchmarks.shared import Scores
from forecasting.baselines import matching

ERROR_RATIO = {"around": 0.74, "before": 0.82}
FAST_METHODS = (*ERROR_RATIO, *matching.METHODS)
YARDSTICKS = ("pjm", "caiso")
MEDIAN_BIAS = 0.01
BAND = (0.75, 0.85)
ANSWERED = 0.95
SHED_ERROR = 0.1
MATCHING_CPU_MS, AROUND_CPU_MS = 20, 100


def accuracy_figures(portfolio: str, by_method: Mapping[str, Scores]) -> Iterator[Figure]:
    yardstick = min(by_method[name]["event_error"] for name in YARDSTICKS)
    for method, must in ERROR_RATIO.items():
        scores, name = by_method[method], f"{portfolio} {method}"
        ratio, band = scores["event_error"] / yardstick, scores.get("band", math.nan)
        yield Figure(f"{name} event_error over the better of pjm and caiso", ratio, "at most", must)
        yield Figure(f"{name} median_bias", scores["median_bias"], "under", MEDIAN_BIAS)
        yield Figure(f"{name} band floor", band, "at least", BAND[0])
        yield Figure(f"{name} band ceiling", band, "at most", BAND[1])
        yield Figure(f"{name} answered", scores["answered"], "at least", ANSWERED)


def shed_figure(found_kw: float, true_kw: float) -> Figure:
    return Figure("large_office shed, relative error", abs(found_kw / true_kw - 1), "at most", SHED_ERROR)


def speed_figures(portfolio: str, cpu_ms: Mapping[str, float]) -> Iterator[Figure]:
    slowest_ms = max(cpu_ms[name] for name in matching.METHODS)
    yield Figure(f"{portfolio} slowest day matching, CPU-ms", slowest_ms, "under", MATCHING_CPU_MS)
    yield Figure(f"{portfolio} around, CPU-ms", cpu_ms["around"], "under", AROUND_CPU_MS)
