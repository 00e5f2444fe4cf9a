"""Chen's training days: the last few that were worked, or not, as the event's day is."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.baselines.learnt.history import History, at
from forecasting.baselines.learnt.settings import Settings, setting
from forecasting.baselines.result import NoBaseline
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Floats, Ints

MIN_COVERAGE = 0.75  # Of a day, and of its event hours.


@dataclass(frozen=True, kw_only=True)
class LikeDaySettings(Settings):
    days: int = setting(10, 3, 60)
    min_days: int = setting(5, 3, 60)
    lookback_days: int = setting(60, 3, 366)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_order("min_days", "days")
        self.require_order("days", "lookback_days")


@dataclass(frozen=True, eq=False)
class LikeDays:
    temp_c: Floats  # The history's table.
    # A row for each day, oldest first, from midnight; it runs past the next one if the event does.
    cells: Ints
    event_columns: Ints
    skipped: dict[int, str]

    @classmethod
    def of(cls, history: History, settings: LikeDaySettings) -> Self:
        temp_c, today = history.weather.get("temp_c"), history.case.day
        if temp_c is None or np.isnan(at(temp_c, history.event_cells)).any():
            raise NoBaseline("It needs the outdoor temperature throughout the event, and does not have it.")
        event_columns = history.event_cells - today * history.blocks
        columns = np.arange(max(history.blocks, event_columns[-1] + 1))
        kept: list[Ints] = []
        skipped = {}
        for day in range(today - 1, max(today - settings.lookback_days, 1) - 1, -1):
            cells = day * history.blocks + columns
            reason = _unlike(history, day) or history.reason_unusable(day)
            if reason := reason or _incomplete(history, cells, event_columns):
                skipped[day] = reason
                continue
            kept.append(cells)
            if len(kept) == settings.days:
                break
        if len(kept) < settings.min_days:
            raise NoBaseline(
                f"It needs {settings.min_days} earlier days like this one with readings and temperature, "
                f"and has {len(kept)}."
            )
        return cls(temp_c, np.array(kept[::-1]), event_columns, skipped)

    def warnings(self, settings: LikeDaySettings) -> tuple[str, ...]:
        found = len(self.cells)
        return (f"Only {found} of {settings.days} days could be used.",) if found < settings.days else ()


def _unlike(history: History, day: int) -> str:
    working, wanted = history.case.labels.kinds[[day, history.case.day]] == DayKind.WORKING
    return "" if working == wanted else "Working day" if working else "Not a working day"


def _incomplete(history: History, cells: Ints, event_columns: Ints) -> str:
    no_load = "Excluded" if history.case.excluded[cells[0] // history.blocks].any() else "Readings missing"
    for table, reason in ((history.kw, no_load), (history.weather["temp_c"], "Temperature missing")):
        known = ~np.isnan(at(table, cells))
        if min(known.mean(), known[event_columns].mean()) < MIN_COVERAGE:
            return reason
    return ""
