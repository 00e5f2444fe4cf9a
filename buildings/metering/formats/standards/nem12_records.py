"""The records of a NEM12 file (AEMO's Meter Data File Format), sorted into its data streams."""

import re
from dataclasses import dataclass, field

import numpy as np

from buildings.metering.formats.naming import check_channels
from buildings.metering.formats.report import Report, named_lines
from buildings.metering.formats.standards.records import (
    Faults,
    cells_of,
    numbered_lines,
    opening_lines,
    pass_over_titles,
)
from buildings.metering.limits import LONGEST_MINUTES, MAX_CELLS
from forecasting.series.grid import MINUTES_PER_DAY

_INDICATOR = re.compile(r'[ "]*(\d00|\d50)[ "]*(?:([,;\t|])|$)')
_VERSION = re.compile(r'[ "]*100[ "]*[,;\t|][ "]*NEM1[23]', re.IGNORECASE)
_DAY = re.compile(r'[ "]*300[ "]*[,;\t|][ "]*(?:19|20)\d{6}[ "]*[,;\t|]')
_ACCUMULATION = re.compile(r'"?250"?([,;\t|])"?\w{10}"?\1(?:[^,;\t|]*\1){5}"?[EI]"?\1')
_LENGTHS = {str(minutes) for minutes in range(1, LONGEST_MINUTES + 1) if MINUTES_PER_DAY % minutes == 0}


@dataclass(frozen=True)
class Details:
    """A 200 record."""

    nmi: str
    suffix: str
    serial: str
    unit: str
    minutes: int


@dataclass(frozen=True)
class Day:
    """A 300 record and its 400 records. They are split into cells only if their stream is read."""

    details: Details
    line: int
    text: str
    separator: str
    events: list[tuple[int, str]] = field(default_factory=list)


def recognises(text: str) -> bool:
    lines = opening_lines(text)
    if any(_VERSION.match(line) or _ACCUMULATION.match(line) for line in lines):
        return True
    indicators = {match[1] for line in lines if (match := _INDICATOR.match(line))}
    return any(map(_DAY.match, lines)) and "200" in indicators


def without_decimals(text: str) -> str:
    """A spreadsheet gives a whole number the decimals of the values in its column."""
    return re.sub(r"[.,]0+$", "", text[:30])


def read_streams(text: str, report: Report) -> list[list[Day]]:
    """Return the days of each NMI and suffix."""
    sorter = _Sorter(report)
    for number, line in numbered_lines(text, report):
        sorter.take(number, line)
    return sorter.finish()


class _Sorter:
    def __init__(self, report: Report) -> None:
        self._report, self._faults = report, Faults()
        self._streams: dict[tuple[str, str], list[Day]] = {}
        self._details: Details | None = None
        self._day: Day | None = None
        self._titles: list[int] = []
        self._orders: list[int] = []
        self._first = self._last = ""  # Record indicators.
        self._value_count = 0

    def take(self, number: int, line: str) -> None:
        match = _INDICATOR.match(line)
        if not match and not self._first:
            self._titles.append(number)
            return
        indicator, separator = (match[1], match[2] or ",") if match else ("", ",")
        self._first, self._last = self._first or indicator, indicator
        if indicator == "250" or (indicator == "100" and "NEM13" in line[:20].upper()):
            raise self._report.error(
                "this is NEM13, which holds a basic meter's totals for months at a time. "
                "Ask the retailer or network for interval data, as NEM12."
            )
        if indicator in ("100", "200", "900"):
            self._day = None
            self._details = (
                self._read_details(number, cells_of(line, separator)) if indicator == "200" else None
            )
        elif indicator == "300":
            self._add_day(number, line, separator)
        elif indicator == "400" and self._day:
            self._day.events.append((number, line))
        elif indicator == "400":
            self._faults.add(number, "this 400 record follows no usable 300 record.")
        elif indicator == "500":
            self._orders.append(number)
        else:
            self._faults.add(number, "{} is not a NEM12 record: those start 100 to 500, or 900.", line)
            self._day = None
            if sum(cell[:1].isalpha() for cell in re.split("[,;\t|]", line[:200])[1:9]) > 1:
                self._details = None  # It may be a spoilt 200, whose days are not the last stream's.

    def _read_details(self, number: int, cells: list[str]) -> Details | None:
        _, nmi, _, _, suffix, _, serial, unit, minutes = (cells + [""] * 9)[:9]
        minutes = without_decimals(minutes)
        if minutes not in _LENGTHS:
            self._faults.add(
                number, "the interval length, {}, is not one such as 5, 15 or 30 minutes.", minutes
            )
        elif not nmi or not suffix:
            self._faults.add(number, "this 200 record lacks its NMI or its suffix.")
        else:
            return Details(nmi.upper(), suffix.upper(), serial, unit, int(minutes))
        return None

    def _add_day(self, number: int, line: str, separator: str) -> None:
        if self._details is None:
            self._faults.add(number, "this 300 record follows no usable 200 record to say what it measures.")
            return
        self._day = Day(self._details, number, line, separator)
        self._streams.setdefault((self._details.nmi, self._details.suffix), []).append(self._day)
        check_channels(len(self._streams), self._report)
        self._value_count += MINUTES_PER_DAY // self._details.minutes
        if self._value_count > MAX_CELLS:
            raise self._report.error(f"it has more than {MAX_CELLS:,} values. Split it.")

    def finish(self) -> list[list[Day]]:
        pass_over_titles(self._titles, self._report)
        self._faults.tell(self._report)
        if self._orders:
            self._report.assume(
                f"500 records are no interval readings: {named_lines(np.array(self._orders))}."
            )
        if self._first != "100":
            self._report.assume("There is no 100 record, but the rest is NEM12.")
        if self._last != "900":
            self._report.warn("It does not end with a 900 record, so it may be cut short.")
        return list(self._streams.values())
