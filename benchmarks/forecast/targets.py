"""What the forecasts must reach, by the scorer's names."""

import math
from collections.abc import Iterator

from benchmarks.figures import Figure, Rule
from benchmarks.forecast.contestants import DAY, GATE, WEEK
from benchmarks.shared import Scores

RATIO = {DAY: 0.565, GATE: 0.69, WEEK: 0.79}
FIRM_MARGIN = {"us": 0.46, "uk": 0.59}
ANSWERED = 0.99
CPU_SHARE_OF_OPENSTEF = 0.1
SELECTION_CPU_S = 120
PEAK_GB = 1.5


def accuracy_figures(portfolio: str, lead: str, scores: Scores) -> Iterator[Figure]:
    def figure(score: str, rule: Rule, must: float, suffix: str = "") -> Figure:
        return Figure(f"{portfolio} {lead} {score}{suffix}", scores.get(score, math.nan), rule, must)

    yield figure("answered", "at least", ANSWERED)
    yield figure("ratio", "at most", RATIO[lead])
    yield figure("worst_ratio", "under", 0.95)
    if lead != WEEK:
        yield figure("tail_low", "at least", 0.08)
        yield figure("tail_high", "at most", 0.125)
        yield figure("firm_held", "at least", 0.89, " floor")
        yield figure("firm_held", "at most", 0.92, " ceiling")
    if lead == DAY:
        yield figure("pinball", "at most", 0.30)
        yield figure("firm_margin", "at most", FIRM_MARGIN[portfolio])


def flexible_figures(lead: str, scores: Scores) -> Iterator[Figure]:
    yield Figure(f"flexible {lead} answered", scores["answered"], "at least", ANSWERED)
    yield Figure(f"flexible {lead} ratio", scores["ratio"], "under", 1)
    yield Figure(f"flexible {lead} worst_ratio", scores["worst_ratio"], "under", 1)
