"""When the portfolio's model is fitted. The calendar decides, as it does for each building's own."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TypeVar

from forecasting.load.cycles import LONGEST_CYCLE_DAYS, Cycle

MIN_TRAINING_DAYS, TRAINING_DAYS = 120, 730
# The shorter serves a portfolio that was too young when the longer began.
TERM_DAYS = (3 * LONGEST_CYCLE_DAYS, LONGEST_CYCLE_DAYS)
_ZONE_MARGIN = timedelta(days=2)  # Midnights are up to 26 hours apart, and no site may see another's future.

Fitted = TypeVar("Fitted")


@dataclass(frozen=True, order=True)
class Term:
    """The local days whose origins share one fit."""

    first_day: date

    def training(self, slot_minutes: int) -> Cycle:
        """Return a cycle whose training days are the ones that this term may learn from."""
        # Finer steps look back less far, which bounds time and memory.
        reach_days = min(max(TRAINING_DAYS * slot_minutes // 30, MIN_TRAINING_DAYS), TRAINING_DAYS)
        return Cycle(self.first_day - _ZONE_MARGIN, days=0, reach_days=reach_days)


def term_of(day: date, days: int) -> Term:
    return Term(day - timedelta(days=(day.toordinal() - 1) % days))


def serving(day: date, fitted_for: Callable[[Term], Fitted | None]) -> Fitted | None:
    """Return the fit for origins on this day, if the portfolio had enough history for one."""
    for days in TERM_DAYS:
        fitted = fitted_for(term_of(day, days))
        if fitted is not None:
            return fitted
    return None
