"""A day-matching method, as data that staff can edit and version."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from forecasting.baselines.case import Case
from forecasting.baselines.matching.day_kinds import HolidayCalendar
from forecasting.baselines.matching.engine import baseline_of
from forecasting.baselines.matching.parts import DayClass, DayOfAdjustment, LowUsage
from forecasting.baselines.result import Baseline
from forecasting.editable import Editable, require


@dataclass(frozen=True)
class Rule(Editable):
    day_classes: tuple[DayClass, ...]
    description: str = ""
    holiday_calendar: HolidayCalendar = "site"
    extra_holidays: tuple[date, ...] = ()
    skip_clock_changes: bool = False
    complete_days: bool = False  # A gap at any hour rules a day out.
    low_usage: LowUsage | None = None
    fallback: Literal["none", "highest_event_days", "latest_event_days", "metered"] = "none"
    adjustment: DayOfAdjustment | None = None
    # These two are for settlement. The engine answers for the load it is given, at that load's own step.
    level: Literal["site", "portfolio"] = "site"
    interval_minutes: int = 60

    def __call__(self, case: Case) -> Baseline:
        return baseline_of(self, case)

    @property
    def tops_up(self) -> bool:
        return self.fallback in ("highest_event_days", "latest_event_days")

    def check(self) -> None:
        kinds = [kind for like in self.day_classes for kind in like.kinds]
        require(kinds, "day_classes must hold at least one class.")
        require(len(kinds) == len(set(kinds)), "day_classes must name each kind of day at most once.")
        divides_hour = self.interval_minutes > 0 and 60 % self.interval_minutes == 0
        require(divides_hour, "interval_minutes must divide an hour, such as 5, 15, 30 or 60.")
