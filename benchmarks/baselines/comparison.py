"""The table that sets the methods side by side."""

import math
from collections.abc import Mapping, Sequence

from benchmarks.baselines.contestants import Result
from benchmarks.figures import table

_PERCENTAGES = {
    "event_error": ("Error, %", ".2f"),
    "rrmse": ("RRMSE, %", ".1f"),
    "median_bias": ("Bias, %", ".1f"),
    "answered": ("Answered, %", ".0f"),
}


def comparison_table(results: Mapping[str, Sequence[Result]]) -> str:
    """Give a row to each method, the most accurate first, with its portfolios' figures together in each cell."""
    header = ["Method", *(title for title, _ in _PERCENTAGES.values()), "CPU-ms an event"]
    rows = [
        [name, *(" / ".join(cells) for cells in zip(*map(_cells, results[name]), strict=True))]
        for name in sorted(results, key=lambda name: _overall_error(results[name]))
    ]
    return table(header, rows)


def _overall_error(results: Sequence[Result]) -> float:
    product = math.prod(result.scores["event_error"] for result in results)
    return math.inf if math.isnan(product) else product


def _cells(result: Result) -> list[str]:
    cells = [format(100 * result.scores[name], style) for name, (_, style) in _PERCENTAGES.items()]
    return [*cells, f"{1000 * result.cpu_s_per_event:.0f}"]
