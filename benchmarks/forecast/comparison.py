"""The table that sets the contestants side by side."""

from collections.abc import Mapping, Sequence

from benchmarks.figures import table
from benchmarks.forecast.contestants import Result

_SCORES = {"ratio": ".3f", "worst_ratio": ".2f", "pinball": ".3f", "answered": ".3f"}


def comparison_table(results: Mapping[str, Sequence[Result]]) -> str:
    """Give a row to each contestant, with its portfolios' figures together in each cell."""
    header = ["Forecaster", *_SCORES, "In band, %", "CPU-s a building-year"]
    rows = [
        [name, *(" / ".join(cells) for cells in zip(*map(_cells, by_portfolio), strict=True))]
        for name, by_portfolio in results.items()
    ]
    return table(header, rows)


def _cells(result: Result) -> list[str]:
    scores = result.on_sample
    cells = [format(scores[name], style) if name in scores else "-" for name, style in _SCORES.items()]
    band = f"{100 * scores['band_low']:.0f}-{100 * scores['band_high']:.0f}" if "band_low" in scores else "-"
    return [*cells, band, f"{result.cpu_s_per_building:.1f}"]
