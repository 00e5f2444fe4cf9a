"""An appliance's readings by the minute and by five-minute slots, over one training cycle."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from forecasting.load.cycles import Cycle
from forecasting.load.forecaster import MAX_HORIZON
from forecasting.load.history import History
from forecasting.load.store import fingerprint
from forecasting.series.averages import row_means
from forecasting.series.calendars import Calendar
from forecasting.series.days import DayLayout
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid, Ints, to_minute
from forecasting.series.intervals import IntervalSeries

SLOT_MINUTES = 5
SLOTS_PER_DAY = MINUTES_PER_DAY // SLOT_MINUTES
MIN_UNUSED_DAYS = 3
MIN_DAY_SHARE = 0.5  # A day with fewer readings does not show that nothing ran.


def usable_load_kw(history: History) -> IntervalSeries:
    """Return the readings that touch no exclusion. An appliance exports nothing, so negatives become 0."""
    load = history.load_kw
    kept = np.ones(len(load), dtype=bool)
    ends = load.end_minutes
    for start, end in history.exclusions:
        first = np.searchsorted(ends, to_minute(start), "right")
        kept[first : np.searchsorted(load.start_minutes, to_minute(end))] = False
    return IntervalSeries(load.start_minutes, load.minutes, np.maximum(load.values, 0)).select(kept)


@dataclass(frozen=True, eq=False)
class Timeline:
    """A position counts slots. An *anchor* is the position at which a forecast's readings stop.

    Whatever is worked out for an anchor rests only on the minutes before it.
    """

    layout: DayLayout  # It runs on as far as a forecast can reach.
    weekdays: Ints  # Of each of its days. A holiday is a Sunday.
    days: int  # Those that may hold readings.
    minute_kw: Floats
    reading_ends: Flags  # Whether a reading ends in each slot, so that it can be an anchor.

    @classmethod
    def of(cls, load_kw: IntervalSeries, calendar: Calendar, cycle: Cycle) -> Self:
        days = cycle.reach_days + cycle.days + 1
        first_day, all_days = cycle.first_training_day, days + MAX_HORIZON.days + 2
        layout = DayLayout.of(first_day, all_days, calendar.timezone, SLOT_MINUTES)
        slots = int((layout.cells < days * SLOTS_PER_DAY).sum())
        minutes = Grid(layout.grid.start, 1, slots * SLOT_MINUTES)
        inside = load_kw.overlapping(minutes.start, minutes.end)
        ends = (inside.end_minutes - to_minute(minutes.start)) // SLOT_MINUTES
        return cls(
            layout,
            calendar.label_days(first_day, all_days).like_weekdays,
            days,
            inside.mean_over(minutes),
            np.bincount(ends, minlength=slots)[:slots] > 0,
        )

    @cached_property
    def kw(self) -> Floats:
        """Return the load at each position of the layout."""
        kw = row_means(self.minute_kw.reshape(-1, SLOT_MINUTES))
        return np.append(kw, np.full(self.layout.grid.count - len(kw), np.nan))

    @cached_property
    def daily_kw(self) -> Floats:
        """Return the load as days by slots of the wall clock."""
        return self.layout.fold(self.kw)[: self.days]

    @cached_property
    def fingerprint(self) -> str:
        where = f"{self.layout.first_day} {self.layout.timezone}"
        return fingerprint(where, self.minute_kw, self.reading_ends, self.weekdays[: self.days])

    @cached_property
    def _drew(self) -> Flags:
        return np.asarray((self.daily_kw > 0).any(axis=1))

    @cached_property
    def unused_days(self) -> Flags:
        """Return the days by which it had drawn nothing for over twice as long as ever before."""
        read = (~np.isnan(self.daily_kw)).mean(axis=1) >= MIN_DAY_SHARE
        unused = np.zeros(self.days, dtype=bool)
        spell = longest = used_days = 0
        for day, drew in enumerate(self._drew):
            if drew:
                spell, longest, used_days = 0, max(longest, spell), used_days + 1
            elif used_days:
                spell += int(read[day])
                unused[day] = min(spell, used_days) >= MIN_UNUSED_DAYS and spell > 2 * longest
        return unused

    @cached_property
    def found_unused_on(self) -> Ints:
        """Return the day that showed each to belong to a spell out of use, or else the number of days."""
        found = np.full(self.days, self.days)
        for day in np.flatnonzero(self.unused_days)[::-1]:
            found[np.flatnonzero(self._drew[:day])[-1] + 1 : day + 1] = day
        return found

    def day_of(self, positions: Ints) -> Ints:
        return self.layout.cells[positions] // SLOTS_PER_DAY

    def days_earlier(self, position: int, days: Ints) -> Ints:
        """Return where the clock showed the same time, so many days before."""
        earlier = np.searchsorted(self._latest_cells, self.layout.cells[position] - days * SLOTS_PER_DAY)
        return np.where(days == 0, position, earlier)

    @cached_property
    def _latest_cells(self) -> Ints:
        return np.maximum.accumulate(self.layout.cells)
