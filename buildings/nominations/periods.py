"""The days and months that a programme takes nominations for, and their gates."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

import numpy as np

from buildings.portfolio.models import Programme
from buildings.programmes.in_force import terms_through
from forecasting.programmes.terms import Terms
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Flags, Grid, local_time, month_after

_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Period:
    first_day: date
    last_day: date
    gate_at: datetime
    terms_number: int
    terms: Terms
    calendar: Calendar
    minutes: int

    @classmethod
    def starting(
        cls, day: date, programme: Programme, number: int, terms: Terms, calendar: Calendar
    ) -> "Period":
        last_day, days_before, minutes = day, programme.gate_days_before, programme.interval_minutes
        if terms.nomination_period == "month":
            last_day, days_before, minutes = month_after(day) - _DAY, terms.month_gate_days_before, 60
        gate_at = local_time(day - days_before * _DAY, programme.gate_time, calendar.timezone)
        return cls(day, last_day, gate_at, number, terms, calendar, minutes)

    @property
    def is_monthly(self) -> bool:
        return self.terms.nomination_period == "month"

    @cached_property
    def grid(self) -> Grid:
        """Whole days, since a pool judges its errors by the day."""
        runs_over = any(window.passes_midnight for window in self.terms.windows)
        return Grid.of_days(
            self.first_day, self.last_day + runs_over * _DAY, self.calendar.timezone, self.minutes
        )

    @cached_property
    def windows(self) -> dict[str, Flags]:
        """Return by key the intervals of each window that may be called in it."""
        found = {}
        for window in self.terms.windows:
            days = self.terms.window_days(window, self.grid, self.calendar)
            inside = np.array([day is not None and self.first_day <= day <= self.last_day for day in days])
            if inside.any():
                found[window.key] = inside
        return found


def periods_between(programme: Programme, first: date, last: date, calendar: Calendar) -> Iterator[Period]:
    """Yield those that hold any of these days, in season or not."""
    day = first.replace(day=1)
    in_force = terms_through(programme, day, last)
    while day <= last:
        period = Period.starting(day, programme, *in_force[day], calendar)
        if period.last_day >= first:
            yield period
        day = period.last_day + _DAY
