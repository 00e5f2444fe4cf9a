"""From times on a wall clock to UTC, through both changes of the clocks."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from buildings.metering.formats.report import Report, named_lines
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints

_EPOCH = datetime.fromtimestamp(0, UTC).replace(tzinfo=None)
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, eq=False)
class Offsets:
    """Minutes ahead of UTC. The two differ for a time in an hour that the clocks skip or repeat."""

    before: Ints
    after: Ints

    @classmethod
    def at(cls, wall_minutes: Ints, timezone: str) -> Self:
        zone = ZoneInfo(timezone)
        of_row, days = _factorized(wall_minutes // MINUTES_PER_DAY)
        early, late = (_offsets((days + shift) * MINUTES_PER_DAY, zone, 0) for shift in (-1, 2))
        before, after = early[of_row], early[of_row]
        near_change = np.flatnonzero((early != late)[of_row])
        of_near, moments = pd.factorize(
            wall_minutes[near_change] // 15 * 15
        )  # Clocks change on a quarter-hour.
        before[near_change], after[near_change] = (_offsets(moments, zone, fold)[of_near] for fold in (0, 1))
        return cls(before, after)

    @cached_property
    def skipped(self) -> Flags:
        return self.after > self.before

    @cached_property
    def repeated(self) -> Flags:
        return self.after < self.before


def _factorized(days: Ints) -> tuple[Ints, Ints]:
    """Return each row's position among some days, and those days. Counting off is quicker than hashing."""
    if len(days) and np.ptp(days) < len(days):
        return days - days.min(), np.arange(days.min(), days.max() + 1)
    return pd.factorize(days)


def _offsets(wall_minutes: Ints, zone: ZoneInfo, fold: int) -> Ints:
    moments = ((_EPOCH + minute * _MINUTE).replace(fold=fold) for minute in wall_minutes.tolist())
    return np.array([(zone.utcoffset(moment) or timedelta()) // _MINUTE for moment in moments], np.int64)


def standard_offsets(wall_minutes: Ints, timezone: str) -> Ints:
    """Return the zone's winter offset in each time's year."""
    of_row, years = pd.factorize(
        wall_minutes.astype("datetime64[m]").astype("datetime64[Y]").astype(np.int64)
    )
    januaries = years.astype("datetime64[Y]").astype("datetime64[m]").astype(np.int64)
    halves = (_offsets(januaries + days * MINUTES_PER_DAY, ZoneInfo(timezone), 0) for days in (14, 196))
    return np.minimum(*halves)[of_row]


def day_lengths_minutes(midnights: Ints, timezone: str) -> Ints:
    starts, ends = (Offsets.at(midnights + days * MINUTES_PER_DAY, timezone).before for days in (0, 1))
    return MINUTES_PER_DAY + starts - ends


def offsets_of_instants(wall_seconds: Ints, timezone: str, clock: str, report: Report) -> Ints:
    """Return the minutes ahead of UTC of times that come oldest first, and keep no interval."""
    wall_minutes = wall_seconds // 60
    offsets = Offsets.at(wall_minutes, timezone)
    moments = wall_minutes - offsets.before
    if not clock and np.isin(moments[offsets.skipped], moments[~offsets.skipped]).any():
        report.assume(
            f"The clock stays on standard time all year, since the hour that {timezone} skips in spring has "
            "readings. If it is on UTC, give that as the time zone."
        )
        clock = "standard"
    if clock == "standard":
        return standard_offsets(wall_minutes, timezone)
    found, days = offsets.before.copy(), wall_minutes // MINUTES_PER_DAY
    for day in np.unique(days[offsets.repeated]):
        rows = np.flatnonzero(offsets.repeated & (days == day))
        steps = np.diff(wall_seconds[rows], prepend=wall_seconds[rows[0]])
        if steps.min() < -60:  # Autumn's hour begins again where the clock goes furthest back.
            again = rows[steps.argmin() :]
            found[again] = offsets.after[again]
    return found


@dataclass(frozen=True)
class LocalClock:
    timezone: str
    clock: str  # As in Options.
    are_ends: bool
    report: Report

    def to_utc(self, wall_minutes: Ints, values: Floats, lines: Ints) -> tuple[Ints, Flags]:
        """Return the moments, and which rows only fill an hour that never was. Rows come oldest first."""
        offsets = Offsets.at(wall_minutes, self.timezone)
        moments = wall_minutes - offsets.before
        twins = np.zeros(len(values), bool)
        if offsets.skipped.any():
            real = ~offsets.skipped & ~np.isnan(values)
            twins[offsets.skipped] = np.isin(moments[offsets.skipped], moments[real])
        if self.clock == "standard" or (not self.clock and self._runs_on(twins, moments, values, lines)):
            return wall_minutes - standard_offsets(wall_minutes, self.timezone), np.zeros(len(values), bool)
        fillers = twins & (values == 0)
        if fillers.any():
            self.report.assume(
                f"Left out the zeros in the hour that the clocks skipped: {named_lines(lines[fillers])}."
            )
        elif (moved := offsets.skipped & ~twins & ~np.isnan(values)).any() and not self.are_ends:
            self.report.assume(
                f"Times in the hour that the clocks skipped are an hour later: {named_lines(lines[moved])}."
            )
        self._place_repeats(moments, wall_minutes, offsets, lines)
        return moments, fillers

    def _runs_on(self, twins: Flags, moments: Ints, values: Floats, lines: Ints) -> bool:
        """Whether the hour that spring skips has readings of its own, as on a clock that never changes."""
        own = twins & ~np.isnan(values) & (values != 0)
        if not own.any():
            return False
        sharing = np.isin(moments, moments[own]) & ~np.isnan(values)
        differ = pd.Series(values[sharing]).groupby(moments[sharing]).nunique().max() > 1
        # Equal values are one reading written twice, unless the load is flat there anyway.
        around = values[max(int(own.argmax()) - 1, 0) :][:2]
        if not differ and around[0] != around[-1]:
            return False
        self.report.assume(
            f"The clock stays on standard time all year, since the hour that {self.timezone} skips in spring has "
            f"readings ({named_lines(lines[own])}). If it is on UTC, give that as the time zone."
        )
        return True

    def _place_repeats(self, moments: Ints, wall_minutes: Ints, offsets: Offsets, lines: Ints) -> None:
        """A time that autumn repeats is summer time when it first comes, and standard time next."""
        if not offsets.repeated.any() and not self.are_ends:
            return
        if self.are_ends:  # The summer hour's last interval may be written as ending at 03:00, not 02:00.
            just_before = Offsets.at(wall_minutes - 1, self.timezone)
            closing = np.flatnonzero(just_before.repeated & ~offsets.repeated)
            first_of_two = closing[pd.Series(wall_minutes[closing]).duplicated(keep="last").to_numpy()]
            moments[first_of_two] = wall_minutes[first_of_two] - just_before.before[first_of_two]
        rows = np.flatnonzero(offsets.repeated)
        comings = pd.Series(rows).groupby(wall_minutes[rows]).cumcount().to_numpy()
        second = rows[comings % 2 == 1]
        moments[second] = wall_minutes[second] - offsets.after[second]
        if len(rows) and not len(second) and rows[-1] < len(moments) - 1 and not self.clock:
            self.report.warn(
                f"The hour that autumn repeats is listed once ({named_lines(lines[rows])}). It counts as summer time, "
                "which leaves a gap of an hour. If the clock stays on standard time all year, use --clock standard."
            )
