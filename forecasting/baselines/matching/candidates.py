"""The days before an event, and why each may not stand in for it."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching.day_kinds import ProgrammeCalendar
from forecasting.baselines.matching.parts import DayClass, Kind
from forecasting.baselines.matching.windows import flags_at
from forecasting.baselines.result import NoBaseline
from forecasting.series.grid import Floats, Grid, Ints

if TYPE_CHECKING:
    from forecasting.baselines.matching.rule import Rule

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_LONGEST_GAP_DAYS = 14  # Between like days: a week, or two around a holiday.


@dataclass(frozen=True, eq=False)
class Candidate:
    day: date
    event_kw: Floats  # At the event's time of day.
    window_kw: Floats
    day_kwh: float
    max_temp_c: float
    objection: str  # Blank if it is eligible.
    is_reserve: bool = False  # An event day that could make up a shortfall. Its load includes the event's.

    @property
    def event_hours_kw(self) -> float:
        return float(self.event_kw.mean())


@dataclass(frozen=True, eq=False)
class Search:
    """Walks back from an event."""

    case: Case
    rule: "Rule"
    like: DayClass
    calendar: ProgrammeCalendar
    window_offsets: Ints

    def candidates(self) -> list[Candidate]:
        """Return every day of the look-back, the latest first."""
        like, case = self.like, self.case
        counts_like_days = like.lookback_counts == "like_days"
        span = min(like.lookback_days * (_LONGEST_GAP_DAYS if counts_like_days else 1), case.day)
        kinds = self.calendar.kinds(case.date_of(case.day - span), span)
        found, counted = [], 0
        for row, kind in zip(range(case.day - 1, -1, -1), reversed(kinds), strict=False):
            found.append(self._candidate(row, kind))
            counted += kind in like.kinds or not counts_like_days
            if counted == like.lookback_days:
                break
        return found

    def _candidate(self, row: int, kind: Kind) -> Candidate:
        case, nothing = self.case, np.empty(0)
        day = case.date_of(row)
        if objection := self._calendar_objection(row, kind):
            return Candidate(day, nothing, nothing, np.nan, np.nan, objection)
        is_event_day = bool(case.in_event[row].any())
        if is_event_day and not self.rule.tops_up:
            return Candidate(day, nothing, nothing, np.nan, np.nan, "Event day")
        table_kw = case.earlier_event_days_kw if is_event_day else case.kw
        offsets = np.concatenate([case.offsets, self.window_offsets])
        (kw,) = case.at(table_kw, np.array([row]), offsets)
        event_kw, window_kw = kw[: case.grid.count], kw[case.grid.count :]
        day_kwh = float(np.nansum(table_kw[row])) / case.slots_per_hour
        temp_c = max_temp_c(case, row) if self.like.select == "nearest_temperature" else np.nan
        flaw = self._data_objection(row, offsets, kw, table_kw[row])
        if self.like.select == "nearest_temperature" and np.isnan(temp_c):
            flaw = flaw or "No afternoon temperature"
        objection = "Event day" if is_event_day else flaw
        return Candidate(day, event_kw, window_kw, day_kwh, temp_c, objection, is_event_day and not flaw)

    def _calendar_objection(self, row: int, kind: Kind) -> str:
        case, like = self.case, self.like
        day = case.date_of(row)
        holiday = self.calendar.holiday_name(day)
        if holiday and (like.skip_holidays or kind not in like.kinds):
            return f"Holiday: {holiday}"
        if kind not in like.kinds:
            return f"Another kind of day: {_WEEKDAYS[day.weekday()]}"
        if kind == "working" and day in case.calendar.closed_days:
            return "The building was closed"
        if self.rule.skip_clock_changes and self._intervals_in(row) != case.layout.slots:
            return "The clocks changed"
        if case.day - row <= like.skip_days_before:
            return "Just before this event"
        following = case.in_event[row + 1 : min(row + 1 + like.skip_days_before_earlier_events, case.day)]
        return "Just before an earlier event" if following.any() and not case.in_event[row].any() else ""

    def _data_objection(self, row: int, offsets: Ints, needed_kw: Floats, day_kw: Floats) -> str:
        case, rows = self.case, np.array([row])
        needs_whole_day = self.rule.complete_days or self.like.rank_by == "whole_day"
        if flags_at(case, case.excluded, rows, offsets).any() or (
            needs_whole_day and case.excluded[row].any()
        ):
            return "Excluded period"
        missing = np.isnan(needed_kw)
        if not (missing.any() or needs_whole_day):
            return ""
        if flags_at(case, case.in_event, rows, offsets[missing]).any():
            return "The hours needed run into an event"
        # The hour that the clocks skip is no gap in the readings.
        has_gap = np.isfinite(day_kw).sum() < min(self._intervals_in(row), case.layout.slots)
        if missing.any() and not has_gap and self._intervals_in(row) < case.layout.slots:
            return "The clocks changed"
        return "Missing readings" if missing.any() or has_gap else ""

    def _intervals_in(self, row: int) -> int:
        day = self.case.date_of(row)
        return Grid.of_days(day, day, self.case.calendar.timezone, self.case.grid.minutes).count


def max_temp_c(case: Case, row: int) -> float:
    """Return the day's highest temperature; NaN with no reading from 12:00 to 18:00, when it mostly comes."""
    table, hour = case.weather.get("temp_c"), case.slots_per_hour
    if table is None or np.isnan(table[row, 12 * hour : 18 * hour]).all():
        return np.nan
    return float(np.nanmax(table[row]))


def event_day_temp_c(case: Case) -> float:
    temp_c = max_temp_c(case, case.day)
    if np.isnan(temp_c):
        raise NoBaseline("The rule matches days by temperature, and the event's afternoon has none.")
    return temp_c
