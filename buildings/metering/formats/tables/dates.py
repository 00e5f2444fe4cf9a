"""Days from dates whose order is in doubt, and from the numbers that spreadsheets and loggers write."""

import numpy as np

from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.tables.stamps import ABSENT, Field, Stamps
from forecasting.series.grid import Floats, Ints

NO_DAY = -(10**6)
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "dayfirst", "monthfirst", "yearfirst"
_SAID = {DAY_FIRST: "day first", MONTH_FIRST: "month first", YEAR_FIRST: "year first"}
_SERIAL_OF_1970 = 25_569


def days_since_1970(year: Field | Ints, month: Field | Ints, day: Field | Ints) -> Ints:
    """Return NO_DAY for a date that never was. Years of two digits are from 1980 to 2079."""
    year = np.where((year >= 0) & (year < 100), year + np.where(year < 80, 2000, 1900), year)
    possible = (year >= 1900) & (year < 2400) & (month >= 1) & (month <= 12) & (day >= 1)
    firsts = np.arange("1900-01", "2400-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
    months = np.where(possible, (year - 1900) * 12 + month - 1, 0)
    days = firsts[months] + day - 1
    return np.where(possible & (days < firsts[months + 1]), days, NO_DAY)


def days_in_order(stamps: Stamps, order: str) -> Ints:
    """Return the day of each distinct text."""
    year, month, day = stamps.year, stamps.month, stamps.day
    unsure = stamps.order_mark != ABSENT
    if order == MONTH_FIRST:
        month, day = np.where(unsure, day, month), np.where(unsure, month, day)
    elif order == YEAR_FIRST:
        year, day = np.where(unsure, day, year), np.where(unsure, year, day)
    return days_since_1970(year, month, day)


def settle_order(stamps: Stamps, used: Ints, example: str, options: Options, report: Report) -> str:
    """Return the order of day and month in these of the column's texts."""
    unsure = used[stamps.order_mark[used] != ABSENT]
    if options.date_order or not len(unsure):
        return options.date_order or DAY_FIRST
    orders = [DAY_FIRST, MONTH_FIRST, *([YEAR_FIRST] if stamps.year[unsure].max() < 100 else [])]
    days = {order: days_in_order(stamps, order)[unsure] for order in orders}
    impossible = {order: int((days[order] == NO_DAY).sum()) for order in orders}
    possible = [order for order in orders if impossible[order] == min(impossible.values())]
    running = [order for order in possible if _run_day_by_day(days[order])]
    year_last = [order for order in possible if order != YEAR_FIRST]
    if len(running) == 1 and year_last != running:
        report.assume(f"Dates are {_SAID[running[0]]}, since only then do the days follow each other.")
        return running[0]
    if len(year_last) < 2 or (days[DAY_FIRST] == days[MONTH_FIRST]).all():
        return possible[0]
    if (stamps.order_mark[unsure] == ord(".")).all():
        report.assume("Dates are day first, as they are when written with points.")
        return DAY_FIRST
    raise Question(
        f"Dates such as {quoted(example)} in {report.name} could be day first or month first.",
        "date_order",
        year_last,
    )


def _run_day_by_day(days: Ints) -> bool:
    steps = np.diff(np.unique(days[days != NO_DAY]))
    return len(steps) >= 2 and bool(steps.max() < 27) and bool((steps == 1).mean() > 0.5)


def numeric_seconds(numbers: Floats) -> tuple[Floats, str] | None:
    """Return seconds since 1970, NaN where there are none, and what most of the numbers are; or None."""
    known = numbers[np.isfinite(numbers)]
    middle = float(np.median(known)) if len(known) else 0.0
    with np.errstate(invalid="ignore", over="ignore"):
        for digits in (8, 10, 12, 14):
            if 1980 <= middle / 10 ** (digits - 4) < 2100:
                return _compact_seconds(numbers * 10.0 ** (14 - digits)), "compact"
        if 29_221 <= middle < 73_051:  # From 1980 to 2099. Rounding makes up for the decimals that were cut.
            return _within(np.round((numbers - _SERIAL_OF_1970) * 1440) * 60), "serial"
        for per_second in (1, 1000):
            if 315_532_800 <= middle / per_second < 4_102_444_800:
                return _within(np.round(numbers / per_second)), "epoch"
    return None


def serial_odd_seconds(numbers: Floats) -> Ints:
    """Return what `numeric_seconds` rounds away from spreadsheet serials."""
    minutes = np.where(np.abs(numbers) < 1e6, numbers - _SERIAL_OF_1970, 0) * 1440
    return np.round((minutes - np.round(minutes)) * 60).astype(np.int64)


def _within(seconds: Floats) -> Floats:
    return np.where((seconds > 3e8) & (seconds < 7e9), seconds, np.nan)


def _compact_seconds(numbers: Floats) -> Floats:
    """Read YYYYMMDDhhmmss."""
    whole = np.where((numbers > 1e13) & (numbers < 3e13) & (numbers % 1 == 0), numbers, 0).astype(np.int64)
    days = days_since_1970(whole // 10**10, whole // 10**8 % 100, whole // 10**6 % 100)
    hour, minute, second = whole // 10**4 % 100, whole // 100 % 100, whole % 100
    possible = (days != NO_DAY) & (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(possible, days * 86_400 + hour * 3600 + minute * 60 + second, np.nan)
