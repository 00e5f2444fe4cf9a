"""A zone or an offset that a table states for itself. It overrides the building's."""

import re
from functools import cache
from zoneinfo import available_timezones

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.layout import Layout
from buildings.metering.formats.tables.stamps import ABSENT, UNKNOWN_ZONE, abbreviated_offset_minutes
from forecasting.series.grid import Ints

_OFFSET = re.compile(r"(?:UTC|GMT)? ?(?:([-+]) ?(\d\d?)(?::?(\d\d))?)?", re.IGNORECASE)
_IN_HEADER = re.compile(r"(?<![a-z/])(?:UTC|GMT)(?: ?[-+] ?\d\d?(?::?\d\d)?)?(?![a-z/])", re.IGNORECASE)


def stated_zone(
    layout: Layout, time_columns: list[int], offsets: Ints, options: Options, report: Report
) -> tuple[str, Ints]:
    """Return the zone of local times, and each row's offset or ABSENT. A column of zones joins `time_columns`."""
    local = offsets == ABSENT
    for at, header in enumerate(layout.headers):
        if at not in time_columns and words.ZONE(header):
            time_columns.append(at)
            texts, column = layout.texts_of(at), layout.sheet.columns[at]
            if len(texts) == 1 and local.any() and (zone := _named_zone(texts[0], report)):
                return zone, offsets
            stated = np.array([_offset_minutes(text, options) for text in column.strings[:1000]], np.int64)
            if len(stated) == column.text_count:
                return options.timezone, np.where(local, stated[column.codes[layout.rows]], offsets)
    if not local.any():
        return options.timezone, offsets
    statements = [found[0] for at in time_columns if (found := _IN_HEADER.search(layout.headers[at]))]
    statements += _in_preamble(layout.preamble)
    for text in statements:
        if "/" in text and (zone := _named_zone(text, report)):
            return zone, offsets
        if _OFFSET.fullmatch(text) and (minutes := _offset_minutes(text, options)) != ABSENT:
            report.assume(f"Times are in {text} all year, as the file says.")
            return options.timezone, np.where(local, minutes, offsets)
    report.assume(f"Times are local to {options.timezone}.")
    return options.timezone, offsets


def _in_preamble(rows: list[list[str]]) -> list[str]:
    lines = (" ".join(filter(None, row[:3])) for row in rows if words.ZONE(row[0]))
    return [line.split()[-1] for line in lines]


def _named_zone(text: str, report: Report) -> str:
    if "/" not in text or text not in _zones():
        return ""
    report.assume(f"Times are local to {text}, as the file says.")
    return text


def _offset_minutes(text: str, options: Options) -> int:
    if text and (match := _OFFSET.fullmatch(text)):
        minutes = 60 * int(match[2] or 0) + int(match[3] or 0)
        return (-minutes if match[1] == "-" else minutes) if minutes <= 14 * 60 else ABSENT
    minutes = abbreviated_offset_minutes(text.upper()[:5], options.timezone)
    return ABSENT if minutes == UNKNOWN_ZONE else minutes


@cache
def _zones() -> set[str]:
    return available_timezones()
