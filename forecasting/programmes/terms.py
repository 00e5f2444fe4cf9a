"""When a programme may call, how it measures and what it pays."""

import re
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import combinations
from typing import Literal

import numpy as np

from forecasting.baselines.matching import Rule
from forecasting.baselines.matching.day_kinds import ProgrammeCalendar
from forecasting.capacity.availability import within_hours
from forecasting.editable import Editable, InvalidRule, require
from forecasting.series.calendars import Calendar
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Grid, local_day
from forecasting.settlement.payments import Payments

_DAY = timedelta(days=1)
_MINUTES_PER_WEEK = 7 * MINUTES_PER_DAY
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MOST_WINDOWS = 48
RANGES = {
    "owner_share_pct": (0, 100),
    "month_gate_days_before": (1, 28),  # Outlooks reach only to the end of next month.
    "smallest_kw": (0, 10_000_000),
    "expected_events": (0, 100),
    "expected_event_minutes": (1, MINUTES_PER_DAY),
    "notice_minutes": (0, _MINUTES_PER_WEEK),
    "ramp_minutes": (0, MINUTES_PER_DAY),
    "recovery_minutes": (0, MINUTES_PER_DAY),
    "shortest_event_minutes": (1, MINUTES_PER_DAY),
    "longest_event_minutes": (1, MINUTES_PER_DAY),
    "most_events_a_day": (1, 100),
    "most_events_a_month": (1, 1_000),
    "most_events_a_season": (1, 10_000),
    "most_hours_a_month": (1, 744),
}


@dataclass(frozen=True)
class Window(Editable):
    """Hours in which events may be called. Each window has a nomination of its own."""

    opens: time = time()
    closes: time = time()  # The same time twice is all day. Hours past midnight belong to the day before.
    weekdays: tuple[int, ...] = (0, 1, 2, 3, 4, 5, 6)

    @property
    def key(self) -> str:
        """Name it in stored rows."""
        return f"{self.opens:%H:%M}-{self.closes:%H:%M}/{''.join(map(str, sorted(set(self.weekdays))))}"

    @classmethod
    def from_key(cls, key: str) -> "Window":
        hours, weekdays = key.split("/")
        opens, closes = map(time.fromisoformat, hours.split("-"))
        return cls(opens, closes, tuple(map(int, weekdays)))

    @property
    def minutes(self) -> int:
        return (_minute_of(self.closes) - _minute_of(self.opens)) % MINUTES_PER_DAY or MINUTES_PER_DAY

    @property
    def passes_midnight(self) -> bool:
        return _minute_of(self.opens) + self.minutes > MINUTES_PER_DAY

    @property
    def hours_name(self) -> str:
        if self.opens == self.closes == time():
            return "All day"
        return f"{self.opens:%H:%M} to " + ("24:00" if self.closes == time() else f"{self.closes:%H:%M}")

    def __str__(self) -> str:
        days = sorted(set(self.weekdays))
        if len(days) == 7:
            return self.hours_name
        names = [_WEEKDAYS[day] for day in days]
        is_run = len(days) > 2 and days[-1] - days[0] == len(days) - 1
        return f"{self.hours_name}, " + (f"{names[0]} to {names[-1]}" if is_run else ", ".join(names))

    def check(self) -> None:
        is_right = self.weekdays and all(day in range(7) for day in self.weekdays)
        require(is_right, "weekdays must hold days from 0 (Monday) to 6 (Sunday).")
        for name, clock in (("opens", self.opens), ("closes", self.closes)):
            require(not (clock.second or clock.microsecond), f"{name} must be a whole minute.")

    def overlaps(self, other: "Window") -> bool:
        apart = _minute_of(other.opens) - _minute_of(self.opens)
        gaps = {
            ((theirs - ours) * MINUTES_PER_DAY + apart) % _MINUTES_PER_WEEK
            for ours in self.weekdays
            for theirs in other.weekdays
        }
        return any(gap < self.minutes or _MINUTES_PER_WEEK - gap < other.minutes for gap in gaps)


@dataclass(frozen=True)
class Terms(Editable):
    baseline: Rule
    payments: Payments
    description: str = ""
    currency: str = "USD"
    owner_share_pct: Decimal = Decimal(70)  # Unless a building's enrolment says otherwise.

    season_from: str = "01-01"  # Month and day, both included. A season may run over the new year.
    season_to: str = "12-31"
    windows: tuple[Window, ...] = (Window(),)
    calls_on_holidays: bool = True

    nomination_period: Literal["day", "month"] = "day"
    month_gate_days_before: int = 5  # A day's nomination closes at the programme's own gate.
    smallest_kw: float = 0.0
    expected_events: float = 0.1  # In one window of one nomination. It weighs penalties against reservation.
    expected_event_minutes: int = 120

    notice_minutes: int = 60  # The least.
    ramp_minutes: int = 15  # Before the reduction deadline, when load is already falling.
    recovery_minutes: int = 120
    shortest_event_minutes: int = 15
    longest_event_minutes: int = 360
    most_events_a_day: int | None = None
    most_events_a_month: int | None = None
    most_events_a_season: int | None = None
    most_hours_a_month: int | None = None

    def check(self) -> None:
        require(re.fullmatch("[A-Z]{3}", self.currency), "currency must be an ISO code, such as USD or GBP.")
        for name, (least, most) in RANGES.items():
            value = getattr(self, name)
            require(value is None or least <= value <= most, f"{name} must be from {least} to {most:,}.")
        require(
            self.shortest_event_minutes <= self.longest_event_minutes,
            "longest_event_minutes must be at least shortest_event_minutes.",
        )
        for name in ("season_from", "season_to"):
            require(_is_month_and_day(getattr(self, name)), f"{name} must be a month and day, such as 05-01.")
        require(self.windows, "windows must hold at least one window.")
        require(len(self.windows) <= MOST_WINDOWS, f"windows must hold at most {MOST_WINDOWS} windows.")
        for one, other in combinations(self.windows, 2):
            if one.overlaps(other):
                raise InvalidRule(f"windows must not overlap, as {one} and {other} do.")

    def in_season(self, day: date) -> bool:
        return (self.season_from <= f"{day:%m-%d}" <= self.season_to) or (
            self.season_from > self.season_to and not self.season_to < f"{day:%m-%d}" < self.season_from
        )

    def season_start(self, day: date) -> date:
        """Return the first day of the season that began last."""
        month, day_of_month = map(int, self.season_from.split("-"))
        year = day.year - (f"{day:%m-%d}" < self.season_from)
        return date(year, month, 1) + (day_of_month - 1) * _DAY

    def window_days(self, window: Window, grid: Grid, calendar: Calendar) -> list[date | None]:
        """Return for each interval the day whose window holds it, or None if it may not be called there."""
        zone = calendar.timezone
        holidays = ProgrammeCalendar.at(
            calendar, self.baseline.holiday_calendar, self.baseline.extra_holidays
        )
        inside = within_hours(grid, zone, window.weekdays, window.opens, window.closes)
        clocks = grid.index.tz_convert(zone).time
        days: list[date | None] = []
        for position in range(grid.count):
            day = local_day(grid.start_of(position), zone) - (clocks[position] < window.opens) * _DAY
            is_open = inside[position] and self.in_season(day)
            days.append(
                day if is_open and (self.calls_on_holidays or not holidays.holiday_name(day)) else None
            )
        return days

    def callable_in(self, grid: Grid, calendar: Calendar) -> Flags:
        """Return which intervals lie in the season and in some window."""
        days = [self.window_days(window, grid, calendar) for window in self.windows]
        return np.array([any(each) for each in zip(*days, strict=True)], dtype=bool)


def _minute_of(clock: time) -> int:
    return clock.hour * 60 + clock.minute


def _is_month_and_day(text: str) -> bool:
    try:
        return f"{date.fromisoformat(f'2024-{text}'):%m-%d}" == text  # A leap year has every day.
    except ValueError:
        return False
