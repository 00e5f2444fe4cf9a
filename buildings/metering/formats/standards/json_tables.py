"""Finding the tables in any JSON: lists of records, lists of rows, parallel arrays, and values keyed by time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from buildings.metering.formats import words
from buildings.metering.formats.naming import check_channels
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.standards.json_text import cell_text, too_deep
from buildings.metering.formats.tables.shapes import LONGEST_CELL, Kind, kind_of
from buildings.metering.formats.tables.sheet import check_extent
from buildings.metering.formats.units import is_only_a_unit

MAX_DEPTH = 30
_SAMPLE_RECORDS = 20
_MEMBERS_AROUND = 50
_NAMES = words.Words("name label title type kind direction channel register")
_LIKE_A_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d|\d\d?:\d\d|\d{10}")
_EPOCH = re.compile(r"\d{9,14}(?:\.\d+)?")
_DIGIT = re.compile(r"[0-9]")
_COLUMN_NAMES = ("columns", "fields", "headers", "header")

Record = dict[str, str]
Found = tuple[tuple[str, ...], Record, list[Record | None]]  # Where, what stands around it, and its records.


@dataclass
class Table:
    path: tuple[str, ...]
    ids: tuple[str, ...]  # What the objects around it say it is of.
    records: list[Record | None] = field(default_factory=list)  # None is something that is no record.

    def rows(self, report: Report) -> list[list[str]]:
        """Return a header, and a row for each record."""
        names = list(dict.fromkeys(name for record in self.records for name in record or ()))
        check_extent(len(self.records), len(names), report.name)
        rows = [[record.get(name, "") for name in names] if record else [] for record in self.records]
        return [list(map(cell_text, names)), *rows]


def find_tables(document: Any, report: Report) -> list[Table]:
    """Lists that stand in the same place and are of the same thing, such as pages or days, make one table."""
    tables: dict[tuple[tuple[str, ...], tuple[str, ...]], Table] = {}
    for path, around, records in _Finder(report).within(document, (), {}, 0):
        sample = [record for record in records[:_SAMPLE_RECORDS] if record]
        is_dated = _has_dates(sample)
        shared = {key: text for key, text in around.items() if _describes_readings(key, text, is_dated)}
        if is_dated or _has_dates([shared]):
            ids = tuple(text for key, text in around.items() if key not in shared and _identifies(key, text))
            table = tables.setdefault((path, ids), Table(path, ids))
            table.records += [_with_shared(each, shared) for each in records] if shared else records
            check_channels(len(tables), report)
    return list(tables.values())


def _with_shared(record: Record | None, shared: Record) -> Record | None:
    return record and record | {key: text for key, text in shared.items() if key not in record}


def _describes_readings(key: str, text: str, is_dated: bool) -> bool:
    """Whether this member of an enclosing object belongs in every row: a unit, zone, interval or day."""
    if words.ZONE(key) or (words.UNIT(key) and is_only_a_unit(text)):
        return True
    if words.DURATION(key) and len(text) < 8:
        return True
    return not is_dated and words.fold(key) in ("date", "day")


def _identifies(key: str, text: str) -> bool:
    return bool(text) and (words.METER(key) or _NAMES(key)) and "page" not in key.lower()


def _has_dates(records: list[Record]) -> bool:
    """A quick look, which spares the table reader the lists that hold no readings."""
    return any(_is_date(text) or words.YEAR(key) for record in records for key, text in record.items())


def _is_date(text: str) -> bool:
    return (
        bool(_EPOCH.fullmatch(text))
        or kind_of(_DIGIT.sub("0", text[: LONGEST_CELL + 1].strip())) == Kind.DATE
    )


def _is_plain(value: Any) -> bool:
    return not isinstance(value, list | dict)


class _Finder:
    def __init__(self, report: Report) -> None:
        self._report = report

    def within(self, value: Any, path: tuple[str, ...], around: Record, depth: int) -> Iterator[Found]:
        if depth > MAX_DEPTH:
            raise too_deep(self._report)
        if isinstance(value, dict):
            yield from self._in_object(value, path, around, depth)
        elif isinstance(value, list):
            yield from self._in_list(value, path, around, depth, [])

    def _in_object(
        self, members: dict[str, Any], path: tuple[str, ...], around: Record, depth: int
    ) -> Iterator[Found]:
        if len(members) > 1 and all(key[:1].isdigit() and len(key) >= 10 for key in members):
            name = path[-1] if path else "value"
            records: list[Record | None] = [
                {"timestamp": cell_text(key), **self._flat({name: each} if _is_plain(each) else each, depth)}
                for key, each in members.items()
                if not isinstance(each, list)
            ]
            if len(records) == len(members) and all(len(record or ()) > 1 for record in records):
                yield path, around, records
                return
        plain = [(key, cell_text(each)) for key, each in members.items() if _is_plain(each)]
        around = around | dict(plain[:_MEMBERS_AROUND])
        arrays = {
            key: each
            for key, each in members.items()
            if isinstance(each, list) and each and all(map(_is_plain, each))
        }
        names = [cell_text(each) for key in _COLUMN_NAMES for each in arrays.pop(key, [])]
        if len(arrays) > 1:
            yield from self._parallel(arrays, path, around)
        for key, each in members.items():
            if isinstance(each, list) and key not in arrays:
                yield from self._in_list(each, (*path, cell_text(key)), around, depth + 1, names)
            elif isinstance(each, dict):
                yield from self.within(each, (*path, cell_text(key)), around, depth + 1)

    def _parallel(
        self, arrays: dict[str, list[Any]], path: tuple[str, ...], around: Record
    ) -> Iterator[Found]:
        dated = [
            key for key, each in arrays.items() if _has_dates([{key: cell_text(one)} for one in each[:3]])
        ]
        if not dated:
            return
        times = max(dated, key=lambda key: len(arrays[key]))
        fitting = {key: each for key, each in arrays.items() if len(each) == len(arrays[times])}
        for key in [key for key in arrays if key not in fitting][:1]:
            problem = f"{quoted(key)} has {len(arrays[key]):,} values, but {quoted(times)} has {len(arrays[times]):,}."
            if len(fitting) == 1:
                raise self._report.error(f"{problem} Parallel lists must be of one length.")
            self._report.warn(f"{problem} Lists of another length are left out.")
        rows = zip(*fitting.values(), strict=True)
        yield path, around, [dict(zip(fitting, map(cell_text, row), strict=True)) for row in rows]

    def _in_list(
        self, items: list[Any], path: tuple[str, ...], around: Record, depth: int, names: list[str]
    ) -> Iterator[Found]:
        first = next((item for item in items if not _is_plain(item)), None)
        if first is None:
            return
        if isinstance(first, list) and first and all(map(_is_plain, first)):
            yield path, around, self._of_rows(items, names, path)
            return
        if isinstance(first, dict) and not any(map(self._holds_table, items)):
            yield (
                path,
                around,
                [self._flat(item, depth) if isinstance(item, dict) else None for item in items],
            )
            return
        for item in items:
            yield from self.within(item, path, around, depth + 1)

    def _of_rows(self, rows: list[Any], names: list[str], path: tuple[str, ...]) -> list[Record | None]:
        first = next(row for row in rows if isinstance(row, list))
        if (
            not names
            and first is rows[0]
            and not _has_dates([{str(at): cell_text(cell) for at, cell in enumerate(first)}])
        ):
            names, rows = list(map(cell_text, first)), rows[1:]
        if len(set(names)) != len(first):
            name = path[-1] if path else "value"
            names = [
                "timestamp",
                *([name] if len(first) == 2 else [f"{name} {at}" for at in range(1, len(first))]),
            ]
        return [
            dict(zip(names, map(cell_text, row), strict=True))
            if isinstance(row, list) and len(row) == len(names)
            else None
            for row in rows
        ]

    def _holds_table(self, value: Any, depth: int = 0) -> bool:
        """Whether an object wraps readings, and is not one itself. A reading may have a list of flags."""
        if depth > MAX_DEPTH:
            raise too_deep(self._report)
        for member in value.values() if isinstance(value, dict) else ():
            if isinstance(member, dict) and self._holds_table(member, depth + 1):
                return True
            if isinstance(member, list) and member and self._is_timed(member[0], depth + 1):
                return True
        return False

    def _is_timed(self, item: Any, depth: int) -> bool:
        if self._holds_table(item, depth):
            return True
        cells = (
            self._flat(item, depth).values()
            if isinstance(item, dict)
            else item
            if isinstance(item, list)
            else [item]
        )
        return any(isinstance(cell, str) and _LIKE_A_TIME.match(cell) for cell in cells)

    def _flat(self, members: dict[str, Any], depth: int) -> Record:
        """Return an object's members. Those of an inner object take its name before their own."""
        if depth > MAX_DEPTH:
            raise too_deep(self._report)
        record: Record = {}
        for key, value in members.items():
            if isinstance(value, dict) and value:
                record |= {f"{key} {inner}": text for inner, text in self._flat(value, depth + 1).items()}
            else:
                record[key] = cell_text(value)
        return record
