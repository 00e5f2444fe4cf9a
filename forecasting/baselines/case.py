"""One event at one building: the question that every method answers."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Self

import numpy as np

from forecasting.baselines.record import Days, Record
from forecasting.series.calendars import Calendar, DayLabels
from forecasting.series.days import DayLayout
from forecasting.series.grid import Flags, Floats, Grid, Ints, Period, floor_to_interval


@dataclass(frozen=True, eq=False)
class Case:
    """Tables are days by slots, and end with the event's last day. Load inside any event is NaN.

    A time is given as an offset: slots after a day's midnight on the wall clock. It may be negative, or run into
    the next day, so an event across midnight is like any other.
    """

    event: Period
    dispatched_at: datetime
    calendar: Calendar
    grid: Grid  # The event's intervals.
    day: int  # The row in which it starts.
    offsets: Ints  # Of its intervals. One may repeat, or be skipped, as the clocks change.
    _days: Days

    @classmethod
    def of(cls, record: Record, event: Period, dispatched_at: datetime | None = None) -> Self:
        """The event must be one of the record's."""
        minutes = record.step_minutes(event)
        days = record.layout(minutes)
        grid = Grid.spanning(
            floor_to_interval(event[0], minutes, record.calendar.timezone), event[1], minutes
        )
        cells = days.layout.cells_of(grid)
        day = int(cells[0]) // days.layout.slots
        return cls(
            event,
            dispatched_at or event[0],
            record.calendar,
            grid,
            day,
            cells - day * days.layout.slots,
            days,
        )

    @property
    def layout(self) -> DayLayout:
        return self._days.layout

    @property
    def labels(self) -> DayLabels:
        return self._days.labels

    @property
    def slots_per_hour(self) -> int:
        return 60 // self.grid.minutes

    @property
    def kw(self) -> Floats:
        return self._days.open_kw[: self._rows]

    @property
    def in_event(self) -> Flags:
        return self._days.in_event[: self._rows]

    @property
    def excluded(self) -> Flags:
        return self._days.excluded[: self._rows]

    @cached_property
    def weather(self) -> dict[str, Floats]:
        return {name: table[: self._rows] for name, table in self._days.weather.items()}

    @cached_property
    def earlier_event_days_kw(self) -> Floats:
        """Return the load before this event's day, events and all. Only a rule for too few days may use it."""
        return self._days.metered_kw[: self.day]

    def date_of(self, day: int) -> date:
        return self.layout.first_day + timedelta(days=int(day))

    def at(self, table: Floats, days: Ints, offsets: Ints) -> Floats:
        """Return a row for each of these days and a column for each offset; NaN beyond the table."""
        cells = days[:, None] * self.layout.slots + offsets
        inside = (cells >= 0) & (cells < table.size)
        if not table.size:
            return np.full(cells.shape, np.nan)
        return np.where(inside, table.ravel()[np.where(inside, cells, 0)], np.nan)

    def offsets_between(self, start: datetime, end: datetime) -> Ints:
        """Return the offsets of the intervals that this period touches."""
        first = floor_to_interval(start, self.grid.minutes, self.calendar.timezone)
        return (
            self.layout.cells_of(Grid.spanning(first, end, self.grid.minutes)) - self.day * self.layout.slots
        )

    @property
    def _rows(self) -> int:
        return self.day + int(self.offsets.max()) // self.layout.slots + 1
