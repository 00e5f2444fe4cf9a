"""The six averaging rules of Chen et al. (2017), section 2.2 and table 1."""

from dataclasses import replace
from typing import Literal

from forecasting.baselines.matching.parts import DayClass, DayOfAdjustment, Window
from forecasting.baselines.matching.presets import DAYS_OFF, WORKING
from forecasting.baselines.matching.rule import Rule


def _average(description: str, x: int, y: int, select: Literal["all", "high", "middle"]) -> Rule:
    """The paper has working days only, and no look-back. Days off get the same rule among themselves."""
    classes = (
        DayClass(kinds, x, y, min_days=y, lookback_days=90, select=select) for kinds in (WORKING, DAYS_OFF)
    )
    return Rule(tuple(classes), description)


def _adjusted(rule: Rule, kind: Literal["additive", "ratio"]) -> Rule:
    description = f"{rule.description}, with the {kind} adjustment over the two hours before"
    return replace(rule, description=description, adjustment=DayOfAdjustment(kind, (Window(-120, 0),)))


HIGH_4_OF_5 = _average("The highest 4 of the last 5 like days", 4, 5, "high")
ALL_10_OF_10 = _average("The last 10 like days", 10, 10, "all")
HIGH_5_OF_10 = _average("The highest 5 of the last 10 like days", 5, 10, "high")
MID_4_OF_6 = _average("The middle 4 of the last 6 like days", 4, 6, "middle")
HIGH_5_OF_10_ADDITIVE = _adjusted(HIGH_5_OF_10, "additive")
HIGH_5_OF_10_RATIO = _adjusted(HIGH_5_OF_10, "ratio")
