"""A baseline, with the working that lets someone check it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from forecasting.baselines.case import Case
from forecasting.series.grid import Floats


@dataclass(frozen=True)
class DayUse:
    day: date
    weight: float = 0.0  # 0: it was skipped.
    reason: str = ""  # Why it was skipped, in plain words.
    event_hours_kw: float | None = None  # Its mean load at the event's time of day.


@dataclass(frozen=True)
class Adjustment:
    kind: Literal["additive", "ratio"]
    window: str  # In plain words, such as "10:00 to 13:00".
    metered_kw: float  # Means over the window.
    baseline_kw: float
    uncapped: float  # kW, or a ratio.
    applied: float


@dataclass(frozen=True, eq=False)
class Baseline:
    kw: Floats  # For each of the event's intervals.
    days: tuple[DayUse, ...] = ()  # The latest first.
    adjustment: Adjustment | None = None
    mean_band_kw: tuple[float, float] | None = None  # The p10 and p90 of the event's mean.
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)  # What a fit chose, as JSON.


class NoBaseline(Exception):
    """There is too little to go on. The message says what is missing, in one plain sentence."""


# A frozen dataclass whose fields are its parameters. It raises NoBaseline, and never gives 0 for "unknown".
Method = Callable[[Case], Baseline]
