"""From one channel's values at moments in UTC to a checked series. Every format ends here."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from buildings.metering.formats import registers
from buildings.metering.formats.channels import Reading
from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.units import (
    ENERGY_KWH,
    LOAD_UNITS,
    TEMPERATURE_UNITS,
    stated_unit,
    to_celsius,
    to_kw,
)
from buildings.metering.limits import EARLIEST, LARGEST_VALUE, LATEST, LONGEST_MINUTES, MAX_SPAN_YEARS
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints, to_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.limits import COLDEST_C, HOTTEST_C
from forecasting.series.spacing import interval_minutes, usual


@dataclass(frozen=True, eq=False)
class Rows:
    moments: Ints  # Minutes since 1970 UTC, in any order.
    values: Floats  # In the file's unit. NaN is a blank.
    lines: Ints
    minutes: Ints | None = None  # Each interval's length, where the file states it.

    def select(self, which: Flags | Ints | slice) -> Self:
        minutes = None if self.minutes is None else self.minutes[which]
        return type(self)(self.moments[which], self.values[which], self.lines[which], minutes)


def settle_unit(found: str, name: str, options: Options, report: Report, *, weather: bool) -> str:
    """Return the unit that a person gave, or else the one found in the file, or else ask."""
    if not options.unit:
        if not found:
            choices = TEMPERATURE_UNITS if weather else LOAD_UNITS
            raise Question(f"{report.name} does not say which unit {quoted(name)} is in.", "unit", choices)
        return found
    unit = stated_unit(options.unit, weather=weather)
    if found and found != unit:
        report.warn(f"The file says {found}, but it is read as {unit}, as asked.")
    return unit


def load_reading(
    name: str, rows: Rows, unit: str, report: Report, *, are_ends: bool = False, is_register: bool = False
) -> Reading:
    rows = _in_order(_only_usable(rows, report), report)
    if is_register:
        check_counts_energy(unit, report)
        rows = _register_intervals(rows, unit, report, are_ends)
    else:
        if (blanks := np.isnan(rows.values)).any():
            report.assume(f"A blank is a missing reading, not 0: {named_lines(rows.lines[blanks])}.")
        rows = _with_lengths(rows, report, are_ends)
    assert rows.minutes is not None
    series = IntervalSeries.of(rows.moments, rows.minutes, to_kw(rows.values, unit, rows.minutes))
    if series and np.ptp(series.minutes):
        lengths = np.unique(series.minutes)
        report.assume(f"The interval changes part-way. It is {' or '.join(map(str, lengths[:6]))} minutes.")
    return Reading(name, unit, series, report.assumptions, report.warnings, is_register)


def check_counts_energy(unit: str, report: Report) -> None:
    if unit not in ENERGY_KWH:
        raise report.error(f"a running register counts energy, not {unit}. Give --unit kWh, Wh or MWh.")


def weather_reading(name: str, rows: Rows, unit: str, report: Report, *, are_ends: bool = False) -> Reading:
    """Reports that come unevenly, or several at once, are averaged by the hour for storing."""
    rows = _only_usable(rows, report)
    rows = replace(rows, values=air_celsius(rows.values, rows.lines, unit, report)).select(
        np.argsort(rows.moments, kind="stable")
    )
    gaps = np.diff(rows.moments)
    step = usual(gaps) if len(gaps) else LONGEST_MINUTES
    is_even = 0 < step <= LONGEST_MINUTES and gaps.all() and not (gaps % step).any()
    rows = rows.select(~np.isnan(rows.values))
    moments = rows.moments - (step if is_even and are_ends else 0)
    if is_even:
        series = IntervalSeries.of(moments, step, rows.values)
    else:
        hours, of_row = np.unique(moments // 60, return_inverse=True)
        series = IntervalSeries.of(hours * 60, 60, np.bincount(of_row, rows.values) / np.bincount(of_row))
        report.assume("The reports come unevenly, so each hour's mean is what is stored.")
    return Reading(
        name, unit, series, report.assumptions, report.warnings, observations=(moments, rows.values)
    )


def air_celsius(values: Floats, lines: Ints, unit: str, report: Report) -> Floats:
    temp_c = to_celsius(values, unit)
    if (wild := (temp_c < COLDEST_C) | (temp_c > HOTTEST_C)).any():
        report.warn(f"Left out what cannot be an air temperature in °{unit}: {named_lines(lines[wild])}.")
    return np.where(wild, np.nan, temp_c)


def sampled_reading(name: str, rows: Rows, report: Report, *, longest_minutes: int) -> Reading:
    """For values that come unevenly. Each lasts until the next, and of several in one minute the last counts."""
    rows = _only_usable(rows, report)
    rows = rows.select(~np.isnan(rows.values))
    rows = rows.select(np.argsort(rows.moments, kind="stable"))
    room = np.diff(rows.moments, append=rows.moments[-1:] + 1)
    series = IntervalSeries.of(rows.moments, np.minimum(room, longest_minutes), rows.values).select(room > 0)
    return Reading(name, "", series, report.assumptions, report.warnings)


def _only_usable(rows: Rows, report: Report) -> Rows:
    kept = usable(rows, report)
    return rows if kept.all() else rows.select(kept)


def usable(rows: Rows, report: Report) -> Flags:
    untimely = (rows.moments < to_minute(EARLIEST)) | (rows.moments >= to_minute(LATEST))
    report.bad_rows(rows.lines[untimely], lambda _: f"the time is not from {EARLIEST.year} to {LATEST.year}.")
    huge = np.abs(rows.values) > LARGEST_VALUE * 1000  # Which allows for W.
    report.bad_rows(rows.lines[huge], lambda row: f"{rows.values[huge][row]:g} is too large for a reading.")
    kept = ~untimely & ~huge
    rows = rows if kept.all() else rows.select(kept)
    if len(rows.moments) and np.ptp(rows.moments) > MAX_SPAN_YEARS * 366 * MINUTES_PER_DAY:
        first, last = rows.lines[[rows.moments.argmin(), rows.moments.argmax()]]
        raise report.error(
            f"lines {first} and {last} are over {MAX_SPAN_YEARS} years apart. Check their dates."
        )
    return kept


def _in_order(rows: Rows, report: Report) -> Rows:
    """Sort by time, and keep one row for each."""
    if (np.diff(rows.moments) > 0).all():
        return rows
    rows = rows.select(np.lexsort((np.isnan(rows.values), rows.moments)))
    is_first = np.diff(rows.moments, prepend=rows.moments[0] - 1) > 0
    firsts = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    repeats = ~is_first & ~np.isnan(rows.values)
    clashes = np.flatnonzero(repeats & (rows.values != rows.values[firsts]))
    report.bad_rows(
        rows.lines[clashes],
        lambda row: f"line {rows.lines[firsts[clashes[row]]]} has the same time and another value.",
    )
    if (same := repeats & (rows.values == rows.values[firsts])).any():
        report.assume(f"A reading that is listed twice counts once: {named_lines(rows.lines[same])}.")
    return rows.select(is_first)


def _with_lengths(rows: Rows, report: Report, are_ends: bool) -> Rows:
    """Return the rows with their starts and lengths."""
    if not len(rows.moments):
        return replace(rows, minutes=rows.moments)
    if are_ends:  # Seen backwards, ends are starts.
        mirrored = _with_lengths(
            replace(rows, moments=-rows.moments).select(slice(None, None, -1)), report, False
        )
        assert mirrored.minutes is not None
        return replace(mirrored, moments=-mirrored.moments - mirrored.minutes).select(slice(None, None, -1))
    room = np.diff(rows.moments, append=np.iinfo(np.int32).max)
    minutes = _stated_minutes(rows, room)
    if not minutes.all():
        if len(rows.moments) < 2:
            raise report.error("a single time does not show the interval. Give two or more.")
        minutes = np.where(minutes > 0, minutes, interval_minutes(rows.moments))
    if minutes.max() > LONGEST_MINUTES:
        raise report.error(
            f"its readings are {minutes.max():,} minutes apart. The interval must be 1 to {LONGEST_MINUTES} "
            "minutes: export interval data rather than daily totals, and check the order of day and month."
        )
    crowded = np.flatnonzero(minutes > room)
    # Of two that are too close, the one that is out of step with its other neighbour is the bad one.
    odd = np.where(room[np.maximum(crowded - 1, 0)] % minutes[crowded] == 0, crowded + 1, crowded)
    report.bad_rows(
        rows.lines[odd],
        lambda row: (
            f"this is {room[crowded[row]]} minutes from its neighbour, "
            f"but the interval is {minutes[crowded[row]]} minutes."
        ),
    )
    rows = replace(rows, minutes=minutes)
    if len(odd):
        rows = rows.select(~np.isin(np.arange(len(room)), odd))
        assert rows.minutes is not None
        rows = rows.select(rows.minutes <= np.diff(rows.moments, append=np.iinfo(np.int32).max))
    return rows


def _stated_minutes(rows: Rows, room: Ints) -> Ints:
    """Return the file's own lengths, or 0 where there is none that fits, as across a change of the clocks."""
    if rows.minutes is None:
        return np.zeros(len(room), np.int64)
    typical = usual(rows.minutes)
    ends_inclusively = (typical % 5 == 4 and typical + 1 <= usual(room)) or (typical, usual(room)) == (0, 1)
    minutes = rows.minutes + ends_inclusively
    fits = (minutes > 0) & (minutes <= room) & ((minutes <= LONGEST_MINUTES) | (typical > LONGEST_MINUTES))
    return np.where(fits, minutes, 0)


def _register_intervals(rows: Rows, unit: str, report: Report, are_ends: bool) -> Rows:
    if rows.minutes is not None and not are_ends:  # A register beside a period is read at its end.
        rows = _with_lengths(rows, report, are_ends)
        assert rows.minutes is not None
        rows = replace(rows, moments=rows.moments + rows.minutes)
    rows = replace(rows, minutes=None).select(~np.isnan(rows.values))
    rows = _with_lengths(rows, report, are_ends=False)
    assert rows.minutes is not None
    used = registers.differences(rows.values, rows.lines, report)
    spans_gap = (np.diff(rows.moments) != rows.minutes[:-1]) & ~np.isnan(used)
    if spans_gap.any():
        report.warn(
            f"Readings are missing before {named_lines(rows.lines[1:][spans_gap])}. The {used[spans_gap].sum():,.6g} "
            f"{unit} used in those gaps belong to no one interval, and are left out."
        )
    report.assume("The values are a running register. Each interval is a reading less the one before.")
    return replace(rows.select(slice(-1)), values=np.where(spans_gap, np.nan, used))
