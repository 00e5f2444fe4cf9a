"""Finding the columns that say when, and reading them."""

from dataclasses import replace

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.instants import ROUNDED
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.tables.dates import (
    NO_DAY,
    days_in_order,
    days_since_1970,
    numeric_seconds,
    serial_odd_seconds,
    settle_order,
)
from buildings.metering.formats.tables.layout import Layout
from buildings.metering.formats.tables.numbers import plain_numbers
from buildings.metering.formats.tables.periods import (
    DAY_SECONDS,
    are_labelled_hours,
    duration_minutes,
    labelled_hours,
    numbered_periods,
)
from buildings.metering.formats.tables.shapes import Kind, stamp_shapes
from buildings.metering.formats.tables.stamps import ABSENT, UNKNOWN_ZONE, Stamps
from buildings.metering.formats.tables.times import Times
from buildings.metering.formats.tables.zones import stated_zone
from buildings.metering.formats.units import load_units_in
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints


class Timing:
    """Reads the day, the time of day and the end of each of a layout's rows."""

    def __init__(self, layout: Layout, options: Options, report: Report) -> None:
        self._layout, self._options, self._report = layout, options, report
        self.columns = [layout.anchor]  # Those that say when, and so hold no readings.
        self._order = ""
        self._serial_odd_seconds: Ints | None = None
        self._naming = layout.anchor  # The column whose header may say "start" or "end".
        self.days, self._seconds, self._offsets = self._read(layout.anchor)
        self._ends: Ints | None = None  # Seconds after midnight.
        self._minutes: Ints | None = None
        self._is_numbered = False
        self._read_range(layout.anchor)

    @property
    def has_times_of_day(self) -> bool:
        known = self._seconds[self._seconds != ABSENT]
        return bool(len(known)) and (known.any() or self._ends is not None)

    def of_days(self) -> tuple[Times, Flags]:
        """Return each row's midnight, for a row that holds a whole day; and which rows are good."""
        good = self._check(self.days != NO_DAY)
        timezone, offsets = stated_zone(
            self._layout, self.columns, self._offsets, self._options, self._report
        )
        if len(np.unique(offsets[good])) > 1:  # A day's first offset does not hold all day.
            offsets = np.full(len(good), ABSENT)
        return Times(self.days * MINUTES_PER_DAY, offsets, None, timezone), good

    def of_rows(self) -> tuple[Times, Flags]:
        """Return each row's time, and which rows are good."""
        if not self.has_times_of_day:
            self._read_time_of_day()
        # A spreadsheet leaves out the time at midnight.
        seconds = np.where(
            (self._seconds == ABSENT) & (self._naming == self._layout.anchor), 0, self._seconds
        )
        good = self._check((self.days != NO_DAY) & (seconds >= 0) & (self._offsets != UNKNOWN_ZONE))
        stamp = self._stamp(seconds[good])
        seconds, minutes = self._lengths(seconds, stamp)
        odd_seconds, are_instants = self._serial_odd_seconds, False
        if (seconds[good] % 60).any():
            steps = np.abs(np.diff(seconds[good]))
            odd_seconds = (seconds + 30) % 60 - 30
            are_instants = bool(2 * ((steps > 0) & (steps < 45)).sum() > len(steps))
            if not are_instants:
                self._report.assume(ROUNDED)
        if stamp == "end" and minutes is None and (seconds[good] % 300 == 240).all() and len(seconds) > 1:
            seconds = seconds + 60  # 00:14 is the last minute of the interval that ends at 00:15.
        wall_minutes = self.days * MINUTES_PER_DAY + (seconds + 30) // 60
        if stamp == "end" and self._naming != self._layout.anchor and not are_instants:
            wall_minutes += MINUTES_PER_DAY * _closes_its_day(self.days, seconds)
        timezone, offsets = stated_zone(
            self._layout, self.columns, self._offsets, self._options, self._report
        )
        midnights = self.days * MINUTES_PER_DAY if self._is_numbered else None
        stamp = "start" if minutes is not None and (self._ends is not None or self._is_numbered) else stamp
        return Times(
            wall_minutes, offsets, minutes, timezone, stamp, midnights, odd_seconds, are_instants
        ), good

    def _read(self, at: int, *, second_of_range: bool = False) -> tuple[Ints, Ints, Ints]:
        """Return by row the day, the seconds after midnight and the offset."""
        layout = self._layout
        column = layout.sheet.columns[at]
        if layout.kinds[at] == Kind.NUMBER:
            return self._read_numbers(at)
        stamps = Stamps.of(column, self._options.timezone, second_of_range=second_of_range)
        codes = column.codes[layout.rows]
        if at == layout.anchor and not second_of_range:
            dated = column.kinds[layout.rows] == Kind.DATE
            codes = codes[np.maximum.accumulate(np.where(dated, np.arange(len(codes)), 0))]
            used = replace(column, codes=codes).distinct()
            self._order = settle_order(stamps, used, column.text(int(codes[0])), self._options, self._report)
        days = days_in_order(stamps, self._order)[codes]
        return days, stamps.seconds[codes].astype(np.int64), stamps.offset_minutes[codes].astype(np.int64)

    def _read_numbers(self, at: int) -> tuple[Ints, Ints, Ints]:
        numbers = self._numbers(at)
        absent = np.full(len(numbers), ABSENT)
        found = numeric_seconds(numbers)
        if found is None:
            month, day = self._take(words.MONTH), self._take(words.DAY)
            if month is None or day is None:
                raise self._report.error("it has a column of years, but none of months or of days.")
            return (
                days_since_1970(
                    *(_whole(each) for each in (numbers, self._numbers(month), self._numbers(day)))
                ),
                absent,
                absent,
            )
        seconds, kind = found
        if kind == "serial" and at == self._layout.anchor and (odd := serial_odd_seconds(numbers)).any():
            self._serial_odd_seconds = odd
        days, rest = np.divmod(np.nan_to_num(seconds, nan=NO_DAY * DAY_SECONDS).astype(np.int64), DAY_SECONDS)
        if kind != "compact":
            self._report.assume(
                f"The times are {'seconds since 1970 in UTC' if kind == 'epoch' else 'spreadsheet serials'}."
            )
        return days, rest, np.zeros_like(days) if kind == "epoch" else absent

    def _read_range(self, at: int) -> None:
        column = self._layout.sheet.columns[at]
        if any(len(stamp_shapes(shape)) == 2 for shape in column.shapes[:1000]):
            self._ends = self._read(at, second_of_range=True)[1]
        elif at == self._layout.anchor and _offsets_are_ends(self._seconds, self._offsets):
            self._ends, self._offsets = -60 * self._offsets, np.full(len(self._offsets), ABSENT)
            self._ends[self._ends > DAY_SECONDS] = ABSENT

    def _read_time_of_day(self) -> None:
        layout = self._layout
        clocks = [
            at
            for at, kind in enumerate(layout.kinds)
            if kind == Kind.CLOCK and not words.DURATION(layout.headers[at])
        ]
        clocks = clocks or [at for at, kind in enumerate(layout.kinds) if kind == Kind.CLOCK]
        if clocks:
            self.columns.append(at := clocks[0])
            _, self._seconds, self._offsets = self._read(at)
            self._read_range(at)
        elif (found := self._take_period()) is not None:
            at, minute = found, self._take(words.MINUTE)
            numbers = self._numbers(at)
            if minute is not None:
                self._seconds = _whole(numbers * 3600 + self._numbers(minute) * 60)
            else:
                self._seconds, self._minutes = numbered_periods(numbers, layout.headers[at], self._report)
                self._is_numbered = self._minutes is not None
        elif (self._seconds == ABSENT).all():
            raise self._report.error(
                "it has dates but no times of day. Export interval readings, not daily totals."
            )
        else:
            return
        self._naming = at

    def _stamp(self, seconds: Ints) -> str:
        header = self._layout.headers[self._naming]
        if self._is_numbered or self._ends is not None:
            return "start"
        if words.END(header) != words.START(header):
            return "end" if words.END(header) else "start"
        is_tidy = words.fold(header) == "timestamp" and {"kw", "w"} & set(
            map(words.fold, self._layout.headers)
        )
        return "end" if (seconds == DAY_SECONDS).any() else "start" if is_tidy else ""

    def _lengths(self, seconds: Ints, stamp: str) -> tuple[Ints, Ints | None]:
        """Return the starts, if the file gives both ends, and the lengths that it states."""
        if self._is_numbered:
            return seconds, self._minutes
        if self._ends is None and (other := self._other_end(seconds, stamp)) is not None:
            if stamp == "end":
                self.days = self.days - (other > seconds) * (self._naming == self._layout.anchor)
                seconds, other = other, seconds
            self._ends = other
        if self._ends is not None:
            ends = np.where(self._ends < 0, 0, self._ends)
            return seconds, ((ends - seconds) % DAY_SECONDS + 30) // 60
        for at, header in enumerate(self._layout.headers):
            is_candidate = at not in self.columns and words.DURATION(header) and not load_units_in(header)
            if (
                is_candidate
                and (minutes := duration_minutes(self._layout.sheet.columns[at], self._layout.rows))
                is not None
            ):
                self.columns.append(at)
                return seconds, minutes
        return seconds, None

    def _other_end(self, seconds: Ints, stamp: str) -> Ints | None:
        """Return the times of day in a column that lies steadily up to an hour from these."""
        layout, kind = self._layout, self._layout.kinds[self._naming]
        for at, header in enumerate(layout.headers):
            is_named = words.END(header) or words.START(header)
            if (
                at in self.columns
                or layout.kinds[at] != kind
                or (kind == Kind.NUMBER and (not is_named or not numeric_seconds(self._numbers(at))))
            ):
                continue
            other = self._read(at)[1]
            apart = (np.maximum(other, 0) - seconds) * (-1 if stamp == "end" else 1) % DAY_SECONDS
            if ((apart > 0) & (apart <= 3600)).mean() > 0.6 and (is_named or len(np.unique(apart)) < 6):
                self.columns.append(at)
                return np.maximum(other, 0)
        return None

    def _take_period(self) -> int | None:
        """Claim the column that numbers the day's intervals, perhaps as HE01 or 00-01."""
        for is_named in (words.HOUR, words.PERIOD, words.TIME):
            if (at := self._take(is_named)) is not None:
                return at
        for at, header in enumerate(self._layout.headers):
            is_candidate = at not in self.columns and (words.HOUR(header) or words.TIME(header))
            if is_candidate and are_labelled_hours(self._layout.texts_of(at)):
                self.columns.append(at)
                return at
        return None

    def _take(self, is_named: words.Words) -> int | None:
        """Claim the first column of numbers with such a header."""
        for at, header in enumerate(self._layout.headers):
            is_free = at not in self.columns and self._layout.kinds[at] == Kind.NUMBER
            if is_free and is_named(header) and not load_units_in(header) and not words.IMPORT(header):
                self.columns.append(at)
                return at
        return None

    def _numbers(self, at: int) -> Floats:
        read = plain_numbers if self._layout.kinds[at] == Kind.NUMBER else labelled_hours
        return read(self._layout.sheet.columns[at])[self._layout.rows]

    def _check(self, good: Flags) -> Flags:
        sheet, rows = self._layout.sheet, self._layout.rows[~good]

        def problem(position: int) -> str:
            text = " ".join(sheet.columns[at][int(rows[position])] for at in self.columns)
            return f"{quoted(text.strip())} is not a date and time."

        self._report.bad_rows(sheet.lines[rows], problem)
        return good


def _whole(numbers: Floats) -> Ints:
    return np.where(np.abs(numbers) < 1e6, np.round(numbers), -1).astype(np.int64)


def _offsets_are_ends(seconds: Ints, offsets: Ints) -> bool:
    """Whether what follows a dash, as in 14:00-14:15, moves with the time, as no offset does."""
    apart = (-60 * offsets - seconds) % DAY_SECONDS
    return (
        bool(((offsets <= 0) & (offsets != ABSENT) & (apart > 0) & (apart <= 3600)).mean() > 0.8)
        and len(np.unique(offsets)) > 1
    )


def _closes_its_day(days: Ints, seconds: Ints) -> Flags:
    """Return the rows at 00:00 that come after their own date's last time, and so mean 24:00."""
    follows = np.diff(days, prepend=NO_DAY) == 0
    return (seconds == 0) & follows & (np.roll(seconds, 1) >= DAY_SECONDS - 3600)
