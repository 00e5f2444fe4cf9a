"""When each row's interval is, as the file writes it."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from buildings.metering.formats.assembly import Rows
from buildings.metering.formats.clocks import LocalClock, Offsets, day_lengths_minutes, offsets_of_instants
from buildings.metering.formats.instants import Instants
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.stamps import ABSENT
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints
from forecasting.series.spacing import usual


@dataclass(frozen=True, eq=False)
class Times:
    wall_minutes: Ints  # Since 1970, on the file's own clock.
    offset_minutes: Ints  # ABSENT where the zone must say.
    minutes: Ints | None  # Each interval's length, if the file states it.
    timezone: str
    stamp: str = ""  # "start" or "end", if the file says.
    # Set where a day's intervals are numbered: each one's day. `wall_minutes` then count on from midnight.
    midnights: Ints | None = field(default=None)
    # Set where times are not whole minutes: what rounding took from each.
    odd_seconds: Ints | None = None
    are_instants: bool = False  # Mostly only seconds apart.

    def select(self, which: Ints | Flags | slice) -> Self:
        def some(array: Ints | None) -> Ints | None:
            return None if array is None else array[which]

        return replace(
            self,
            wall_minutes=self.wall_minutes[which],
            offset_minutes=self.offset_minutes[which],
            minutes=some(self.minutes),
            midnights=some(self.midnights),
            odd_seconds=some(self.odd_seconds),
        )

    @property
    def wall_seconds(self) -> Ints:
        return self.wall_minutes * 60 + (0 if self.odd_seconds is None else self.odd_seconds)

    def to_instants(self, values: Floats, lines: Ints, options: Options, report: Report) -> Instants:
        steps = np.diff(self.wall_seconds)
        order = slice(None, None, -1 if (steps < 0).sum() > (steps > 0).sum() else 1)
        seconds, offsets = self.wall_seconds[order], self.offset_minutes[order].copy()
        if (local := offsets == ABSENT).any():
            offsets[local] = offsets_of_instants(seconds[local], self.timezone, options.clock, report)
        return Instants.of(seconds - 60 * offsets, values[order], lines[order], report)

    def to_rows(self, values: Floats, lines: Ints, options: Options, report: Report) -> tuple[Rows, bool]:
        """Return the rows in UTC, and whether their moments are ends."""
        steps = np.diff(self.wall_minutes)
        if (steps < 0).sum() > (steps > 0).sum():
            return self.select(slice(None, None, -1)).to_rows(values[::-1], lines[::-1], options, report)
        are_ends = self._are_ends(values, options, report)
        moments, kept = self.wall_minutes - self.offset_minutes, np.ones(len(values), bool)
        local = self.offset_minutes == ABSENT
        if self.midnights is not None and options.clock != "standard":
            counted, elapsed = self._counted_from_midnight(values)
            moments, local = np.where(counted & local, elapsed, moments), local & ~counted
        if local.any():
            rows = slice(None) if local.all() else local
            clock = LocalClock(self.timezone, options.clock, are_ends, report)
            moments[rows], fillers = clock.to_utc(self.wall_minutes[rows], values[rows], lines[rows])
            kept[rows] = ~fillers
        return Rows(moments, values, lines, self.minutes).select(
            kept if not kept.all() else slice(None)
        ), are_ends

    def beyond_their_day(self, values: Floats) -> Flags:
        """Return the blanks and zeros in numbered columns that only autumn's long day fills."""
        assert self.midnights is not None
        lengths = np.maximum(day_lengths_minutes(self.midnights, self.timezone), MINUTES_PER_DAY)
        return (self.wall_minutes - self.midnights >= lengths) & (np.nan_to_num(values) == 0)

    def _are_ends(self, values: Floats, options: Options, report: Report) -> bool:
        if self.midnights is not None or (self.stamp and self.minutes is not None):
            return self.stamp == "end"  # The file leaves no room for doubt.
        if options.stamp or self.stamp:
            return (options.stamp or self.stamp) == "end"
        if any(
            _end_at_midnight(minutes) for minutes in (self.wall_minutes, self.wall_minutes[~np.isnan(values)])
        ):
            report.assume(
                "Times mark each interval's end, since they run from just after a midnight to another. "
                "If not, use --stamp start."
            )
            return True
        report.assume("Times mark each interval's start. If they mark its end, use --stamp end.")
        return False

    def _counted_from_midnight(self, values: Floats) -> tuple[Flags, Ints]:
        """Return the rows of days that have 23 or 25 hours and that many numbered intervals, and their starts."""
        assert self.midnights is not None
        assert self.minutes is not None
        days, of_row = np.unique(self.midnights, return_inverse=True)
        elapsed = self.wall_minutes - self.midnights
        reached = np.zeros(len(days), np.int64)
        known = ~np.isnan(values)
        np.maximum.at(reached, of_row[known], (elapsed + self.minutes)[known])
        lengths = day_lengths_minutes(days, self.timezone)
        counted = (lengths != MINUTES_PER_DAY) & (reached == lengths)
        return counted[of_row], self.wall_minutes - Offsets.at(days, self.timezone).before[of_row]


def _end_at_midnight(wall_minutes: Ints) -> bool:
    if len(wall_minutes) < 3:
        return False
    first, last = wall_minutes.min() % MINUTES_PER_DAY, wall_minutes.max() % MINUTES_PER_DAY
    return bool(last == 0 and 0 < first == usual(np.abs(np.diff(wall_minutes[:500]))))
