"""Finding the columns that say when, and reading them."""

from dataclasses import replace

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report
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
from buildings.metering.formats.tables.stamps import ABSENT, Stamps
from buildings.metering.formats.units import load_units_in
from forecasting.series.grid import Floats, Ints


class TimeColumns:
    """The day, the time of day, the offset and the length of each of a layout's rows, as they are written."""

    def __init__(self, layout: Layout, options: Options, report: Report) -> None:
        self.layout, self.options, self.report = layout, options, report
        self.taken = [layout.anchor]  # Those that say when, and so hold no readings.
        self._order = ""
        self.serial_odd_seconds: Ints | None = None
        self._time_column = layout.anchor
        self.days, self.seconds, self.offsets = self._read(layout.anchor)
        self.ends: Ints | None = None  # Seconds after midnight.
        self.minutes: Ints | None = None
        self.is_numbered = False
        self._read_range(layout.anchor)

    @property
    def header(self) -> str:
        """Return the one that may say "start" or "end"."""
        return self.layout.headers[self._time_column]

    @property
    def are_times_apart(self) -> bool:
        """Whether the time of day is in another column than the date."""
        return self._time_column != self.layout.anchor

    @property
    def has_times_of_day(self) -> bool:
        known = self.seconds[self.seconds != ABSENT]
        return bool(len(known)) and (known.any() or self.ends is not None)

    def find_times_of_day(self) -> None:
        """Look in the other columns, unless the dates have them. A spreadsheet leaves out midnight's."""
        if not self.has_times_of_day:
            self._read_time_of_day()
        if not self.are_times_apart:
            self.seconds = np.where(self.seconds == ABSENT, 0, self.seconds)

    def find_lengths(self, stamp: str) -> None:
        """Set `minutes` if the file states them. Where it gives both ends, `seconds` become the starts."""
        if self.is_numbered:
            return
        if self.ends is None and (other := self._other_end(stamp)) is not None:
            if stamp == "end":
                self.days = self.days - (other > self.seconds) * (not self.are_times_apart)
                self.seconds, other = other, self.seconds
            self.ends = other
        if self.ends is not None:
            self.minutes = ((np.maximum(self.ends, 0) - self.seconds) % DAY_SECONDS + 30) // 60
            return
        for at, header in enumerate(self.layout.headers):
            if at not in self.taken and words.DURATION(header) and not load_units_in(header):
                self.minutes = duration_minutes(self.layout.sheet.columns[at], self.layout.rows)
                if self.minutes is not None:
                    self.taken.append(at)
                    return

    def _read(self, at: int, *, second_of_range: bool = False) -> tuple[Ints, Ints, Ints]:
        """Return by row the day, the seconds after midnight and the offset."""
        layout = self.layout
        column = layout.sheet.columns[at]
        if layout.kinds[at] == Kind.NUMBER:
            return self._read_numbers(at)
        stamps = Stamps.of(column, self.options.timezone, second_of_range=second_of_range)
        codes = column.codes[layout.rows]
        if at == layout.anchor and not second_of_range:
            dated = column.kinds[layout.rows] == Kind.DATE
            codes = codes[np.maximum.accumulate(np.where(dated, np.arange(len(codes)), 0))]
            used = replace(column, codes=codes).distinct()
            self._order = settle_order(stamps, used, column.text(int(codes[0])), self.options, self.report)
        days = days_in_order(stamps, self._order)[codes]
        return days, stamps.seconds[codes].astype(np.int64), stamps.offset_minutes[codes].astype(np.int64)

    def _read_numbers(self, at: int) -> tuple[Ints, Ints, Ints]:
        numbers = self._numbers(at)
        absent = np.full(len(numbers), ABSENT)
        found = numeric_seconds(numbers)
        if found is None:
            month, day = self._take(words.MONTH), self._take(words.DAY)
            if month is None or day is None:
                raise self.report.error("it has a column of years, but none of months or of days.")
            parts = numbers, self._numbers(month), self._numbers(day)
            return days_since_1970(*map(_whole, parts)), absent, absent
        seconds, kind = found
        if kind == "serial" and at == self.layout.anchor and (odd := serial_odd_seconds(numbers)).any():
            self.serial_odd_seconds = odd
        days, rest = np.divmod(np.nan_to_num(seconds, nan=NO_DAY * DAY_SECONDS).astype(np.int64), DAY_SECONDS)
        if kind != "compact":
            self.report.assume(
                f"The times are {'seconds since 1970 in UTC' if kind == 'epoch' else 'spreadsheet serials'}."
            )
        return days, rest, np.zeros_like(days) if kind == "epoch" else absent

    def _read_range(self, at: int) -> None:
        column = self.layout.sheet.columns[at]
        if any(len(stamp_shapes(shape)) == 2 for shape in column.shapes[:1000]):
            self.ends = self._read(at, second_of_range=True)[1]
        elif at == self.layout.anchor and _offsets_are_ends(self.seconds, self.offsets):
            self.ends, self.offsets = -60 * self.offsets, np.full(len(self.offsets), ABSENT)
            self.ends[self.ends > DAY_SECONDS] = ABSENT

    def _read_time_of_day(self) -> None:
        layout = self.layout
        clocks = [
            at
            for at, kind in enumerate(layout.kinds)
            if kind == Kind.CLOCK and not words.DURATION(layout.headers[at])
        ]
        clocks = clocks or [at for at, kind in enumerate(layout.kinds) if kind == Kind.CLOCK]
        if clocks:
            self.taken.append(at := clocks[0])
            _, self.seconds, self.offsets = self._read(at)
            self._read_range(at)
        elif (found := self._take_period()) is not None:
            at, minute = found, self._take(words.MINUTE)
            numbers = self._numbers(at)
            if minute is not None:
                self.seconds = _whole(numbers * 3600 + self._numbers(minute) * 60)
            else:
                self.seconds, self.minutes = numbered_periods(numbers, layout.headers[at], self.report)
                self.is_numbered = self.minutes is not None
        elif (self.seconds == ABSENT).all():
            raise self.report.error(
                "it has dates but no times of day. Export interval readings, not daily totals."
            )
        else:
            return
        self._time_column = at

    def _other_end(self, stamp: str) -> Ints | None:
        """Return the times of day in a column that lies steadily up to an hour from these."""
        layout, kind = self.layout, self.layout.kinds[self._time_column]
        for at, header in enumerate(layout.headers):
            is_named = words.END(header) or words.START(header)
            if (
                at in self.taken
                or layout.kinds[at] != kind
                or (kind == Kind.NUMBER and (not is_named or not numeric_seconds(self._numbers(at))))
            ):
                continue
            other = self._read(at)[1]
            apart = (np.maximum(other, 0) - self.seconds) * (-1 if stamp == "end" else 1) % DAY_SECONDS
            if ((apart > 0) & (apart <= 3600)).mean() > 0.6 and (is_named or len(np.unique(apart)) < 6):
                self.taken.append(at)
                return np.maximum(other, 0)
        return None

    def _take_period(self) -> int | None:
        """Claim the column that numbers the day's intervals, perhaps as HE01 or 00-01."""
        for is_named in (words.HOUR, words.PERIOD, words.TIME):
            if (at := self._take(is_named)) is not None:
                return at
        for at, header in enumerate(self.layout.headers):
            is_candidate = at not in self.taken and (words.HOUR(header) or words.TIME(header))
            if is_candidate and are_labelled_hours(self.layout.texts_of(at)):
                self.taken.append(at)
                return at
        return None

    def _take(self, is_named: words.Words) -> int | None:
        """Claim the first column of numbers with such a header."""
        for at, header in enumerate(self.layout.headers):
            is_free = at not in self.taken and self.layout.kinds[at] == Kind.NUMBER
            if is_free and is_named(header) and not load_units_in(header) and not words.IMPORT(header):
                self.taken.append(at)
                return at
        return None

    def _numbers(self, at: int) -> Floats:
        read = plain_numbers if self.layout.kinds[at] == Kind.NUMBER else labelled_hours
        return read(self.layout.sheet.columns[at])[self.layout.rows]


def _whole(numbers: Floats) -> Ints:
    return np.where(np.abs(numbers) < 1e6, np.round(numbers), -1).astype(np.int64)


def _offsets_are_ends(seconds: Ints, offsets: Ints) -> bool:
    """Whether what follows a dash, as in 14:00-14:15, moves with the time, as no offset does."""
    apart = (-60 * offsets - seconds) % DAY_SECONDS
    return (
        bool(((offsets <= 0) & (offsets != ABSENT) & (apart > 0) & (apart <= 3600)).mean() > 0.8)
        and len(np.unique(offsets)) > 1
    )
