"""Apply a rule to an event: find like days, keep some, average them, adjust."""

from typing import TYPE_CHECKING, Any

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching.adjusting import adjusted_kw, adjustment_of
from forecasting.baselines.matching.candidates import Candidate, Search, event_day_temp_c
from forecasting.baselines.matching.choosing import Skipped, highest, kept_of, latest_in_use
from forecasting.baselines.matching.day_kinds import ProgrammeCalendar
from forecasting.baselines.matching.parts import DayClass
from forecasting.baselines.matching.windows import PlacedWindows
from forecasting.baselines.result import Baseline, DayUse, NoBaseline

if TYPE_CHECKING:
    from forecasting.baselines.matching.rule import Rule


def baseline_of(rule: "Rule", case: Case) -> Baseline:
    calendar = ProgrammeCalendar.at(case.calendar, rule.holiday_calendar, rule.extra_holidays)
    event_day = case.date_of(case.day)
    (kind,) = calendar.kinds(event_day, 1)
    like = next((like for like in rule.day_classes if kind in like.kinds), None)
    if like is None:
        raise NoBaseline(f"The rule does not cover the kind of day that {event_day} is ({kind}).")
    temp_c = event_day_temp_c(case) if like.select == "nearest_temperature" else np.nan
    windows = PlacedWindows.of(case, rule.adjustment.windows if rule.adjustment else ())

    days = Search(case, rule, like, calendar, windows.offsets).candidates()
    eligible = [day for day in days if not day.objection]
    pool, low = latest_in_use(eligible, like.y, rule.low_usage, case.slots_per_hour)
    if len(pool) == like.y:
        days = days[: days.index(pool[-1]) + 1]
    reserves = _reserves(rule, like, days, found=len(pool))
    kept, outranked = kept_of([day for day in days if day in pool or day in reserves], like, temp_c)

    weights = np.array(like.weights[: len(kept)] or [1.0] * len(kept))
    weights /= weights.sum()
    kw = weights @ np.array([day.event_kw for day in kept])
    adjustment, warnings = None, list[str]()
    if rule.adjustment:
        window_kw = weights @ np.array([day.window_kw for day in kept])
        adjustment, warnings = adjustment_of(case, rule.adjustment, windows, window_kw)
    if kind == "working" and event_day in case.calendar.closed_days:
        warnings.append("The building was closed, but the rule compares it with days when it was open.")

    details: dict[str, Any] = {
        "day_kind": kind,
        "holiday_calendar": calendar.name,
        "unadjusted_kw": kw.tolist(),
    }
    return Baseline(
        adjusted_kw(kw, adjustment),
        _working(days, dict(zip(kept, weights.tolist(), strict=True)), low | outranked),
        adjustment,
        warnings=(*_shortfall_warnings(like, len(pool), reserves), *warnings),
        details=details,
    )


def _reserves(rule: "Rule", like: DayClass, days: list[Candidate], found: int) -> list[Candidate]:
    """Return the event days that bring the count up to the rule's least, or raise NoBaseline."""
    short = like.min_days - found
    if short <= 0:
        return []
    reserves = [day for day in days if day.is_reserve]
    if len(reserves) >= short:
        if rule.fallback == "latest_event_days":
            return reserves[:short]
        return highest(reserves, short, lambda day: day.event_hours_kw)
    lack = (
        f"The rule needs {_days(like.min_days, 'like')} among the last {like.lookback_days} "
        f"{like.lookback_counts.replace('_', ' ')} and found {found}"
    )
    if rule.fallback == "metered":
        raise NoBaseline(f"{lack}, so it takes the metered load as the baseline and nothing is delivered.")
    raise NoBaseline(f"{lack}, with {_days(len(reserves), 'event')} to add." if reserves else f"{lack}.")


def _shortfall_warnings(like: DayClass, found: int, reserves: list[Candidate]) -> list[str]:
    if reserves:
        return [
            f"With only {_days(found, 'eligible')}, the rule for too few days adds earlier event days, "
            f"whose load inside events counts: {', '.join(str(day.day) for day in reserves)}."
        ]
    # A match on temperature searches the whole look-back, and does not expect to fill `y`.
    wanted = like.x if like.select == "nearest_temperature" else like.y
    return [f"The rule looks for {wanted} days, and makes do with {found}."] if found < wanted else []


def _days(count: int, adjective: str) -> str:
    return f"{count} {adjective} day{'s' * (count != 1)}"


def _working(days: list[Candidate], weights: dict[Candidate, float], skipped: Skipped) -> tuple[DayUse, ...]:
    def use(day: Candidate) -> DayUse:
        if day in weights:
            return DayUse(day.day, weights[day], event_hours_kw=day.event_hours_kw)
        if day in skipped:
            return DayUse(day.day, reason=skipped[day], event_hours_kw=day.event_hours_kw)
        return DayUse(day.day, reason=day.objection)

    return tuple(use(day) for day in days)
