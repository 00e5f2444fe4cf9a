"""The parts of a day-matching rule. docs/day-matching.md describes each field."""

import math
from dataclasses import dataclass
from typing import Literal

from forecasting.editable import Editable, require
from forecasting.series.grid import MINUTES_PER_DAY

Kind = Literal["working", "saturday", "sunday"]  # In DayKind's order. A holiday is a Sunday.
KINDS: tuple[Kind, ...] = ("working", "saturday", "sunday")
MOST_DAYS = 366


@dataclass(frozen=True)
class DayClass(Editable):
    """For an event on one of these kinds of day, keep `x` of the latest `y` such days."""

    kinds: tuple[Kind, ...]
    x: int
    y: int
    min_days: int
    lookback_days: int
    lookback_counts: Literal["calendar_days", "like_days"] = "calendar_days"
    select: Literal["all", "high", "middle", "nearest_temperature"] = "all"
    rank_by: Literal["event_hours", "whole_day"] = "event_hours"
    weights: tuple[float, ...] = ()  # Of the kept days, from the latest. None given: equal.
    skip_days_before: int = 0  # This event.
    skip_days_before_earlier_events: int = 0
    skip_holidays: bool = False  # So that only real Sundays stand for a Sunday.

    def check(self) -> None:
        require(self.kinds, "kinds must name at least one kind of day.")
        require(1 <= self.x <= self.y, f"x must be from 1 to y, not {self.x} of {self.y}.")
        require(1 <= self.min_days <= self.y, f"min_days must be from 1 to y, which is {self.y}.")
        require(self.y <= self.lookback_days <= MOST_DAYS, f"lookback_days must be from y to {MOST_DAYS}.")
        require(self.select != "all" or self.x == self.y, "x must equal y when select is all.")
        if self.select == "middle":
            dropped = self.y - self.x
            require(dropped % 2 == 0, "y - x must be even, to drop as many high days as low ones.")
            require(self.min_days > dropped, f"min_days must be more than the {dropped} days dropped.")
        if self.weights:
            require(len(self.weights) == self.x, f"weights must hold one number for each of {self.x} days.")
            is_whole = min(self.weights) > 0 and math.isclose(sum(self.weights), 1, abs_tol=1e-6)
            require(is_whole, "weights must be positive and add up to 1.")
        for name in ("skip_days_before", "skip_days_before_earlier_events"):
            require(
                0 <= getattr(self, name) < self.lookback_days,
                f"{name} must be from 0 to under lookback_days.",
            )


@dataclass(frozen=True)
class LowUsage(Editable):
    """Skip a day whose mean load in the event's hours is under this fraction of a reference."""

    fraction: float
    reference: Literal["candidates", "running_mean", "peak_hour"]

    def check(self) -> None:
        require(0 < self.fraction < 1, "fraction must be between 0 and 1.")


@dataclass(frozen=True)
class Window(Editable):
    """Elapsed minutes after the anchor, so negative before it. The end is not included."""

    start_minutes: int
    end_minutes: int
    anchor: Literal["start", "dispatch", "end"] = "start"

    def check(self) -> None:
        require(self.start_minutes < self.end_minutes, "start_minutes must be less than end_minutes.")
        if self.anchor == "end":
            is_outside = self.start_minutes >= 0 and self.end_minutes <= MINUTES_PER_DAY
            require(is_outside, "A window from the event's end must lie in the 24 hours after it.")
        else:
            is_outside = self.start_minutes >= -MINUTES_PER_DAY and self.end_minutes <= 0
            require(
                is_outside, f"A window from the event's {self.anchor} must lie in the 24 hours before it."
            )


@dataclass(frozen=True)
class DayOfAdjustment(Editable):
    kind: Literal["additive", "ratio"]
    windows: tuple[Window, ...]
    lo: float | None = None  # kW, or a ratio.
    hi: float | None = None
    min_coverage: float = 0.5  # The share of the windows that needs usable readings.

    def check(self) -> None:
        require(self.windows, "windows must hold at least one window.")
        require(0 < self.min_coverage <= 1, "min_coverage must be over 0 and at most 1.")
        neutral = int(self.kind == "ratio")
        require(
            self.lo is None or self.lo <= neutral, f"lo must be at most {neutral}, which changes nothing."
        )
        require(
            self.hi is None or self.hi >= neutral, f"hi must be at least {neutral}, which changes nothing."
        )
        require(self.kind != "ratio" or self.lo is None or self.lo > 0, "lo must be over 0 for a ratio.")
