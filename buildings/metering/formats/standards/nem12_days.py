"""From one NEM12 data stream's days to its intervals: quality flags, and days that are sent again."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np

from buildings.metering.formats.assembly import Rows
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.standards.nem12_records import Day, without_decimals
from buildings.metering.formats.standards.records import Faults, cells_of
from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.numbers import Numbers
from buildings.metering.formats.tables.sheet import Sheet, check_extent
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Ints

MARKET_OFFSET_MINUTES = 600
_QUALITY = re.compile(r"[AEFNSV](?:\d\d)?", re.IGNORECASE)
_UPDATED = re.compile(r"\d{12}(?:\d\d)?", re.ASCII)
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class _Version:
    """A day as it was sent once."""

    day: Day
    midnight: int  # Minutes since 1970 UTC.
    cells: list[str]
    flags: list[str]  # Each interval's quality.
    updated: str  # YYYYMMDDhhmmss, or blank.


def stream_rows(days: list[Day], scales: dict[str, float], options: Options, report: Report) -> Rows:
    """`scales` brings each of the stream's units to one."""
    check_extent(sum(MINUTES_PER_DAY // day.details.minutes for day in days), 1, report.name)
    faults = Faults()
    versions = [version for day in days if (version := _version(day, faults))]
    faults.tell(report)
    if not versions:
        return Rows(np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))
    counts = np.array([len(each.cells) for each in versions])
    firsts = np.cumsum(counts) - counts
    minutes = np.repeat(MINUTES_PER_DAY // counts, counts)
    places = np.arange(counts.sum()) - np.repeat(firsts, counts)
    moments = np.repeat([each.midnight for each in versions], counts) + places * minutes
    lines = np.repeat([each.day.line for each in versions], counts)
    flags = np.array([flag for each in versions for flag in each.flags], "U1")
    column = Column.of([cell for each in versions for cell in each.cells])
    everything = np.arange(len(lines))
    numbers = Numbers(Sheet([column], lines, days[0].separator), everything, options)
    values, unreadable = (each[:, 0] for each in numbers.read([column], everything, report))
    bad = np.flatnonzero(unreadable & (flags != "N"))
    report.bad_rows(lines[bad], lambda at: f"{quoted(column[int(bad[at])])} is not a usable number.")
    with np.errstate(over="ignore"):
        values = values * np.repeat([scales[each.day.details.unit] for each in versions], counts)
    rows = Rows(moments, np.where(flags == "N", np.nan, values), lines, minutes)
    kept = _latest(versions, firsts, rows, report)
    kept[bad] = False
    _describe_quality(flags[kept], lines[kept], report)
    return rows.select(kept & (flags != "N"))


def _version(day: Day, faults: Faults) -> _Version | None:
    cells, count = cells_of(day.text, day.separator), MINUTES_PER_DAY // day.details.minutes
    _, day_text, *rest = cells + [""] * (2 - len(cells))
    try:
        midnight = (date.fromisoformat(day_text) - _EPOCH).days * MINUTES_PER_DAY - MARKET_OFFSET_MINUTES
    except ValueError:
        faults.add(day.line, "{} is not a date such as 20260131.", day_text)
        return None
    quality, _, _, updated = (rest[count:] + [""] * 4)[:4]
    if not _QUALITY.fullmatch(quality):
        found = next((at for at, cell in enumerate(rest) if _QUALITY.fullmatch(cell)), len(rest))
        if found != count:
            faults.add(
                day.line,
                f"a day of {day.details.minutes}-minute intervals needs {count} values and then a quality flag, "
                f"but this has {found} fields before any flag.",
            )
            return None
    flags = [quality[:1].upper()] * count
    for line, text in day.events:
        _, first, last, flag = map(without_decimals, (cells_of(text, day.separator) + [""] * 4)[:4])
        is_range = all(each.isdecimal() and len(each) < 5 for each in (first, last))
        if is_range and 1 <= int(first) <= int(last) <= count and _QUALITY.fullmatch(flag):
            flags[int(first) - 1 : int(last)] = [flag[0].upper()] * (int(last) - int(first) + 1)
        else:
            faults.add(
                line,
                f"a 400 record needs a first and a last interval, from 1 to {count}, and a quality flag.",
            )
    return _Version(
        day, midnight, rest[:count], flags, updated.ljust(14, "0") * bool(_UPDATED.fullmatch(updated))
    )


def _latest(versions: list[_Version], firsts: Ints, rows: Rows, report: Report) -> Flags:
    """Return the rows that no later version of their day replaces. A null replaces nothing."""
    by_day = defaultdict(list)
    for version, first in zip(versions, firsts.tolist(), strict=True):
        by_day[version.midnight].append((version, slice(first, first + len(version.cells))))
    kept, replaced = np.ones(len(rows.values), bool), []
    for sent in (each for each in by_day.values() if len(each) > 1):
        if all(version.updated for version, _ in sent):
            sent.sort(key=lambda each: each[0].updated)
        taken = np.zeros(MINUTES_PER_DAY, bool)
        for version, span in reversed(sent):
            by_interval, known = taken.reshape(len(version.cells), -1), ~np.isnan(rows.values[span])
            kept[span] = known & ~by_interval.any(axis=1)
            by_interval[kept[span]] = True
            if (known & ~kept[span]).any():
                replaced.append(version.day.line)
        # What no version has a value for stays in the latest, to be reported as missing.
        version, span = sent[-1]
        kept[span] |= ~taken.reshape(len(version.cells), -1).any(axis=1)
        if len({version.day.details.serial for version, _ in sent}) > 1 and any(
            version.day.line in replaced[-len(sent) :] for version, _ in sent
        ):
            lines = np.array([version.day.line for version, _ in sent])
            report.warn(f"Two meters give the same day, on {named_lines(lines)}. They are not added.")
    if replaced:
        report.assume(
            f"A day that is sent again replaces its earlier version: {named_lines(np.array(replaced))}."
        )
    return kept


def _describe_quality(flags: np.ndarray, lines: Ints, report: Report) -> None:
    for letters, say, what in (
        (["N"], report.assume, "Null intervals (quality N) are missing, not 0"),
        (["S", "F"], report.assume, "Substituted intervals (quality S or F) count as readings"),
        (["E"], report.warn, "Forward estimates (quality E) count as readings, though nothing was measured"),
        (["V", ""], report.warn, "Intervals whose quality is not given count as readings"),
    ):
        if (found := np.isin(flags, letters)).any():
            say(f"{what}: {found.sum():,} on {named_lines(lines[found])}.")
