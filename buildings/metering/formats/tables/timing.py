"""From a table's columns of times to when each row's interval is."""

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.instants import ROUNDED
from buildings.metering.formats.report import quoted
from buildings.metering.formats.tables.dates import NO_DAY
from buildings.metering.formats.tables.periods import DAY_SECONDS
from buildings.metering.formats.tables.stamps import ABSENT, UNKNOWN_ZONE
from buildings.metering.formats.tables.time_columns import TimeColumns
from buildings.metering.formats.tables.times import Times
from buildings.metering.formats.tables.zones import stated_zone
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Ints


def times_of_days(when: TimeColumns) -> tuple[Times, Flags]:
    """Return each row's midnight, for a row that holds a whole day; and which rows are good."""
    good = when.days != NO_DAY
    _report_bad(when, ~good)
    timezone, offsets = stated_zone(when.layout, when.taken, when.offsets, when.options, when.report)
    if len(np.unique(offsets[good])) > 1:  # A day's first offset does not hold all day.
        offsets = np.full(len(good), ABSENT)
    return Times(when.days * MINUTES_PER_DAY, offsets, None, timezone), good


def times_of_rows(when: TimeColumns) -> tuple[Times, Flags]:
    """Return each row's time, and which rows are good."""
    when.find_times_of_day()
    good = (when.days != NO_DAY) & (when.seconds >= 0) & (when.offsets != UNKNOWN_ZONE)
    _report_bad(when, ~good)
    stamp = _stamp(when, good)
    when.find_lengths(stamp)
    seconds, minutes = when.seconds, when.minutes
    odd_seconds, are_instants = when.serial_odd_seconds, False
    if (seconds[good] % 60).any():
        steps = np.abs(np.diff(seconds[good]))
        odd_seconds = (seconds + 30) % 60 - 30
        are_instants = bool(2 * ((steps > 0) & (steps < 45)).sum() > len(steps))
        if not are_instants:
            when.report.assume(ROUNDED)
    if stamp == "end" and minutes is None and (seconds[good] % 300 == 240).all() and len(seconds) > 1:
        seconds = seconds + 60  # 00:14 is the last minute of the interval that ends at 00:15.
    wall_minutes = when.days * MINUTES_PER_DAY + (seconds + 30) // 60
    if stamp == "end" and when.are_times_apart and not are_instants:
        wall_minutes += MINUTES_PER_DAY * _closes_its_day(when.days, seconds)
    timezone, offsets = stated_zone(when.layout, when.taken, when.offsets, when.options, when.report)
    midnights = when.days * MINUTES_PER_DAY if when.is_numbered else None
    stamp = stamp if when.ends is None else "start"
    return Times(wall_minutes, offsets, minutes, timezone, stamp, midnights, odd_seconds, are_instants), good


def _stamp(when: TimeColumns, good: Flags) -> str:
    """Return which end of its interval a time marks, or a blank if the file does not say."""
    header = when.header
    if when.is_numbered or when.ends is not None:
        return "start"
    if words.END(header) != words.START(header):
        return "end" if words.END(header) else "start"
    if (when.seconds[good] == DAY_SECONDS).any():
        return "end"
    is_tidy = words.fold(header) == "timestamp" and {"kw", "w"} & set(map(words.fold, when.layout.headers))
    return "start" if is_tidy else ""


def _report_bad(when: TimeColumns, bad: Flags) -> None:
    sheet, rows = when.layout.sheet, when.layout.rows[bad]

    def problem(position: int) -> str:
        text = " ".join(sheet.columns[at][int(rows[position])] for at in when.taken)
        return f"{quoted(text.strip())} is not a date and time."

    when.report.bad_rows(sheet.lines[rows], problem)


def _closes_its_day(days: Ints, seconds: Ints) -> Flags:
    """Return the rows at 00:00 that come after their own date's last time, and so mean 24:00."""
    follows = np.diff(days, prepend=NO_DAY) == 0
    return (seconds == 0) & follows & (np.roll(seconds, 1) >= DAY_SECONDS - 3600)
