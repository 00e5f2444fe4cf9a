"""Replay a year of nominations beside the expected value, persistence and the firm figure."""

import json
import sys
from argparse import ArgumentParser, Namespace

from benchmarks.figures import Figure, table
from benchmarks.forecast.portfolios import TEST_YEARS, Portfolio
from benchmarks.processes import measure, progress

Results = dict[str, dict[str, dict[str, float]]]  # By preset, then by way of nominating.
RIVALS = {"expected": "expected value", "persistence": "persistence", "firm": "90% firm"}
_HEADER = [
    "Portfolio",
    "Preset",
    "Suggested",
    "Expected value",
    "Persistence",
    "90% firm",
    "Mean kW",
    "Short",
]
_ASSUMPTIONS = (
    "A year's payments in the preset's currency, then the suggestions' mean kW and share of events short.\n"
    "Each event calls the whole nomination. Delivery is actual availability, up to the most that is paid for."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--portfolio", choices=list(TEST_YEARS), help="Only this one.")


def run(options: Namespace) -> list[Figure]:
    figures, rows = [], []
    for portfolio in map(Portfolio.named, [options.portfolio] if options.portfolio else TEST_YEARS):
        progress(f"Replaying {portfolio.year} for {portfolio.name}")
        module = "benchmarks.nominations.replaying"
        finished = measure("nice", sys.executable, "-m", module, portfolio.folder, str(portfolio.year))
        replayed = json.loads(finished.output)
        progress(
            f"That took {finished.cpu_s:.0f} CPU-s. {replayed['unread_share']:.2%} of hours had no reading."
        )
        rows += rows_of(portfolio.name, replayed["presets"])
        figures += figures_of(portfolio.name, replayed["presets"])
    print(table(_HEADER, rows), _ASSUMPTIONS, sep="\n\n", end="\n\n")
    return figures


def rows_of(portfolio: str, results: Results) -> list[list[str]]:
    return [
        [
            portfolio,
            preset,
            *(f"{ways[way]['amount']:,.0f}" for way in ("suggested", *RIVALS)),
            f"{ways['suggested']['mean_kw']:,.0f}",
            f"{ways['suggested']['short_share']:.0%}",
        ]
        for preset, ways in results.items()
    ]


def figures_of(portfolio: str, results: Results) -> list[Figure]:
    """A rival may lose money, so the gain is a share of what the suggestions earn."""
    figures = []
    for preset, ways in results.items():
        ours, best = ways["suggested"]["amount"], max(ways[way]["amount"] for way in RIVALS)
        gain_pct = 100 * (ours - best) / abs(ours) if ours else float("nan")
        figures.append(Figure(f"{portfolio}, {preset}: gain on the best rival, %", gain_pct, "at least", 0))
    return figures
