"""From the eligible days to the few that are averaged. Every list of days has the latest first."""

from collections.abc import Callable
from statistics import fmean

import numpy as np

from forecasting.baselines.matching.candidates import Candidate
from forecasting.baselines.matching.parts import DayClass, LowUsage

Skipped = dict[Candidate, str]  # With why.
Score = Callable[[Candidate], float]
_TIE_DECIMALS = 9  # Equal sums may differ in their last bits.


def latest_in_use(
    eligible: list[Candidate], y: int, low_usage: LowUsage | None, slots_per_hour: int
) -> tuple[list[Candidate], Skipped]:
    """Return the latest `y` days that pass the low-usage filter, and those that failed on the way."""
    if low_usage is None or not eligible:
        return eligible[:y], {}
    if low_usage.reference == "candidates":
        return _against_each_other(eligible, y, low_usage.fraction)
    is_running = low_usage.reference == "running_mean"
    # A running mean starts from all the candidates', so that the first day is tested too.
    level_kw = (
        _mean_kw(eligible[:y]) if is_running else max(_peak_kw(day, slots_per_hour) for day in eligible)
    )
    pool: list[Candidate] = []
    skipped: Skipped = {}
    for day in eligible:
        if low := _low([day], low_usage.fraction, level_kw):
            skipped |= low
            continue
        pool.append(day)
        if len(pool) == y:
            break
        if is_running:
            level_kw = _mean_kw(pool)
    return pool, skipped


def _against_each_other(
    eligible: list[Candidate], y: int, fraction: float
) -> tuple[list[Candidate], Skipped]:
    skipped: Skipped = {}
    while True:
        pool = [day for day in eligible if day not in skipped][:y]
        if not (low := _low(pool, fraction, _mean_kw(pool))):
            return pool, skipped
        skipped |= low


def _low(days: list[Candidate], fraction: float, level_kw: float) -> Skipped:
    if level_kw <= 0:  # At a building that exports, a low figure is no sign of a shutdown.
        return {}
    reason = f"Low usage: under {fraction * 100:g}% of {level_kw:.1f} kW"
    return {day: reason for day in days if round(day.event_hours_kw - fraction * level_kw, _TIE_DECIMALS) < 0}


def _mean_kw(days: list[Candidate]) -> float:
    return fmean(day.event_hours_kw for day in days)


def _peak_kw(day: Candidate, slots_per_hour: int) -> float:
    hours = np.arange(len(day.event_kw)) // slots_per_hour
    return float((np.bincount(hours, day.event_kw) / np.bincount(hours)).max())


def highest(days: list[Candidate], count: int, score: Score) -> list[Candidate]:
    """A tie goes to the more recent day."""
    best = sorted(days, key=lambda day: -round(score(day), _TIE_DECIMALS))[:count]
    return [day for day in days if day in best]


def kept_of(pool: list[Candidate], like: DayClass, temp_c: float) -> tuple[list[Candidate], Skipped]:
    """`temp_c` is the highest on the event's day, if the rule matches on it."""
    if like.select == "nearest_temperature":
        kept = highest(pool, like.x, lambda day: -abs(day.max_temp_c - temp_c))
        why = f"Not among the {like.x} nearest to {temp_c:.1f} °C"
        return kept, {day: f"{why}: {day.max_temp_c:.1f} °C" for day in pool if day not in kept}

    by_day = like.rank_by == "whole_day"

    def load(day: Candidate) -> float:
        return day.day_kwh if by_day else day.event_hours_kw

    def dropped(days: list[Candidate], left: list[Candidate], why: str) -> Skipped:
        return {day: why + f": {day.day_kwh:.1f} kWh in the day" * by_day for day in days if day not in left}

    if like.select != "middle":
        kept = highest(pool, like.x, load)
        return kept, dropped(pool, kept, f"Not among the highest {like.x}")
    each_end = (like.y - like.x) // 2
    upper = highest(pool, len(pool) - each_end, load)
    kept = highest(upper, len(upper) - each_end, lambda day: -load(day))
    return kept, dropped(pool, upper, "Dropped as lowest") | dropped(upper, kept, "Dropped as highest")
