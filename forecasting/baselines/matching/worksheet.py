"""The loads behind a baseline, interval by day, from which someone can work it out again."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching.parts import DayOfAdjustment
from forecasting.baselines.matching.windows import PlacedWindows
from forecasting.baselines.result import DayUse
from forecasting.series.grid import Floats, Ints


@dataclass(frozen=True, eq=False)
class Worksheet:
    """Tables have a row for each of `days` and a column for each interval."""

    days: list[date]
    event_kw: Floats
    window_kw: Floats
    window_start_minutes: Ints  # Since 1970 UTC.
    window_minutes: Floats  # How much of each interval lies in a window.
    window_metered_kw: Floats  # On the event's day. NaN: the adjustment leaves the interval out.

    @classmethod
    def of(cls, case: Case, used: list[DayUse], adjustment: DayOfAdjustment | None) -> Self:
        windows = PlacedWindows.of(case, adjustment.windows if adjustment else ())
        rows = np.array([(use.day - case.layout.first_day).days for use in used], np.int64)

        def loads_kw(offsets: Ints) -> Floats:
            # An event day is among them only where a rule for too few days took it, events and all.
            is_event_day = case.in_event[rows].any(axis=1, keepdims=True)
            with_events_kw = case.at(case.earlier_event_days_kw, rows, offsets)
            return np.where(is_event_day, with_events_kw, case.at(case.kw, rows, offsets))

        return cls(
            [use.day for use in used],
            loads_kw(case.offsets),
            loads_kw(windows.offsets),
            windows.start_minutes,
            windows.minutes,
            windows.metered_kw(case),
        )
