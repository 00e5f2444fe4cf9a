"""Tidy CSV: a row for each interval, with its ISO 8601 start and a column for each series."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from buildings.errors import InputError
from buildings.metering.formats.table import Table, read_table
from buildings.metering.limits import EARLIEST, LARGEST_VALUE, LATEST, LONGEST_MINUTES
from forecasting.series.grid import Floats, Ints, to_minute
from forecasting.series.intervals import IntervalSeries

VALUE_COLUMNS = ("kw", "w", "flexible_kw", "temp_c")
_RUN_OF_ANOTHER_INTERVAL = 24  # So many equal gaps in a row are a change of interval, not missing rows.


@dataclass(frozen=True)
class TidyTable:
    columns: dict[str, IntervalSeries]  # In the file's own units.
    ignored_columns: list[str]


def read_tidy(path: Path, timezone: str) -> TidyTable:
    """Read the file. A time without an offset is local to the zone."""
    table = read_table(path, "timestamp", ("kw", "w"))
    starts = _start_minutes(table, ZoneInfo(timezone))
    values = {name: _numbers(table, name) for name in VALUE_COLUMNS if name in table.columns}
    rows = _rows_in_order(table, starts, np.column_stack(list(values.values())))
    minutes = _interval_minutes(table, rows, starts[rows])
    return TidyTable(
        {name: IntervalSeries.of(starts[rows], minutes, column[rows]) for name, column in values.items()},
        [name for name in table.columns if name not in ("timestamp", *VALUE_COLUMNS)],
    )


def _start_minutes(table: Table, zone: ZoneInfo) -> Ints:
    stamps = [_stamp(table, row, text) for row, text in enumerate(table.columns["timestamp"])]
    newest_first = stamps[0].replace(tzinfo=None) > stamps[-1].replace(tzinfo=None)
    starts = np.empty(len(stamps), dtype=np.int64)
    previous = None
    for row in range(len(stamps))[:: -1 if newest_first else 1]:
        moment = (
            stamps[row] if stamps[row].tzinfo else _on_local_clock(table, row, stamps[row], zone, previous)
        )
        if not EARLIEST <= moment < LATEST or moment.second or moment.microsecond:
            raise table.error(
                row, f"{stamps[row].isoformat()} is not a whole minute from {EARLIEST.year} to {LATEST.year}."
            )
        starts[row] = previous = to_minute(moment)
    return starts


def _stamp(table: Table, row: int, text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise table.error(
            row, f"{text[:40]!r} is not a timestamp. Write it as ISO 8601, like 2026-03-01T14:30:00+01:00."
        ) from None


def _on_local_clock(
    table: Table, row: int, stamp: datetime, zone: ZoneInfo, previous: int | None
) -> datetime:
    first, second = stamp.replace(tzinfo=zone), stamp.replace(tzinfo=zone, fold=1)
    if to_minute(second) < to_minute(first):
        raise table.error(
            row,
            f"{stamp.isoformat()} never happened in {zone}: the clocks went forward. Write times with their offset.",
        )
    # In autumn's repeated hour, a time that does not move forward is the second one.
    return second if previous is not None and to_minute(first) <= previous else first


def _numbers(table: Table, name: str) -> Floats:
    numbers = np.full(len(table.line_numbers), np.nan)
    for row, text in enumerate(table.columns[name]):
        if not text:
            continue
        try:
            number = math.nan if "_" in text else float(text)
        except ValueError:
            number = math.nan
        if not abs(number) <= LARGEST_VALUE:
            raise table.error(
                row,
                f"{text[:40]!r} in the column {name} is not a usable number. Write it like 1234.5, "
                "or leave a missing reading blank.",
            )
        numbers[row] = number
    return numbers


def _rows_in_order(table: Table, starts: Ints, values: Floats) -> Ints:
    """Return the rows by time, less exact repeats."""
    rows = np.argsort(starts, kind="stable")
    repeats = np.flatnonzero(np.diff(starts[rows]) == 0) + 1
    for position in repeats:
        earlier, later = rows[position - 1], rows[position]
        if not np.array_equal(values[earlier], values[later], equal_nan=True):
            raise table.error(
                later, f"line {table.line_numbers[earlier]} has the same time and other values. Remove one."
            )
    return np.delete(rows, repeats)


def _interval_minutes(table: Table, rows: Ints, starts: Ints) -> int:
    if len(starts) < 2:
        raise InputError(
            f"{table.name} has a single time, which does not show the interval. Give two or more."
        )
    gaps = np.diff(starts)
    lengths, counts = np.unique(gaps, return_counts=True)
    minutes = int(lengths[counts.argmax()])
    if minutes > LONGEST_MINUTES:
        raise InputError(
            f"{table.name} has readings {minutes} minutes apart. The interval must be 1 to {LONGEST_MINUTES} minutes."
        )
    odd = gaps % minutes != 0
    if len(gaps) >= _RUN_OF_ANOTHER_INTERVAL:
        runs = np.lib.stride_tricks.sliding_window_view(gaps, _RUN_OF_ANOTHER_INTERVAL)
        odd[: len(runs)] |= (
            (np.ptp(runs, axis=1) == 0) & (runs[:, 0] != minutes) & (runs[:, 0] <= LONGEST_MINUTES)
        )
    if odd.any():
        position = int(odd.argmax())
        raise table.error(
            rows[position + 1],
            f"this comes {gaps[position]} minutes after the reading before it, but the file's interval is "
            f"{minutes} minutes. Keep to one interval in a file.",
        )
    return minutes
