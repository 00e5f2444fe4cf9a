"""Telling a table's rows apart: preamble, headers, readings, titles and totals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.dates import numeric_seconds
from buildings.metering.formats.tables.numbers import plain_numbers
from buildings.metering.formats.tables.shapes import Kind
from buildings.metering.formats.tables.sheet import Sheet
from buildings.metering.formats.units import is_only_a_unit
from forecasting.series.grid import Flags, Ints

HEADER_REACH = 8  # How many rows above the readings a header is looked for.
PREAMBLE_ROWS = 200
MAX_TEXTS = 2000
MAX_OTHER_ROWS = 200_000


@dataclass(frozen=True)
class Block:
    """Rows under one header."""

    first_row: int
    headers: tuple[str, ...]
    title: str


@dataclass(frozen=True, eq=False)
class Layout:
    sheet: Sheet
    anchor: int  # The column that gives the day.
    rows: Ints  # Those that hold readings.
    blocks: list[Block]
    preamble: list[list[str]]  # All rows above the readings but the header.

    @classmethod
    def of(cls, sheet: Sheet, report: Report) -> Self | None:
        """Return None if the sheet has no column of dates with numbers beside it."""
        anchor = _anchor(sheet)
        if anchor is None:
            return None
        finder = _RowFinder(sheet, *anchor)
        if not len(finder.rows):
            return None
        headers, header_rows = finder.header_above(int(finder.rows[0]), top=0)
        above = range(max(int(finder.rows[0]) - PREAMBLE_ROWS, 0), int(finder.rows[0]))
        finder.check_first_rows(header_rows, report)
        preamble = [sheet.row(row) for row in above if row not in header_rows]
        rows = finder.without_overflow(headers, report)
        return cls(sheet, anchor[0], rows, finder.blocks(headers, report), preamble) if len(rows) else None

    @property
    def headers(self) -> tuple[str, ...]:
        return self.blocks[0].headers

    @cached_property
    def kinds(self) -> list[Kind]:
        """Return what each column holds."""
        return [column.usual_kind(self.rows) for column in self.sheet.columns]

    @cached_property
    def block_of_rows(self) -> Ints:
        return np.searchsorted([block.first_row for block in self.blocks], self.rows, "right") - 1

    def texts_of(self, at: int) -> list[str]:
        """Return the distinct texts of a column's readings; of very many, the first."""
        column = self.sheet.columns[at]
        return [text for text in column.texts(column.distinct(self.rows)[:MAX_TEXTS]) if text]


def _anchor(sheet: Sheet) -> tuple[int, Flags] | None:
    """Return the column that gives the day, and the rows in which it does."""
    dated = [column.kinds == Kind.DATE for column in sheet.columns]
    counts = [int(flags.sum()) for flags in dated]
    most_numbers = max((int((column.kinds == Kind.NUMBER).sum()) for column in sheet.columns), default=0)
    if 2 * max(counts, default=0) < most_numbers:  # The dates may be those of a preamble alone.
        for at, column in enumerate(sheet.columns[:12]):
            if (flags := _numeric_dates(column)) is not None and 2 * flags.sum() > most_numbers:
                return at, flags
    if not any(counts):
        return None
    # Other columns may say when a row was exported, or what period the whole file covers.
    variety = [
        len(column.distinct(np.flatnonzero(flags)))
        for column, flags in zip(sheet.columns, dated, strict=True)
    ]
    varied = [at for at, count in enumerate(counts) if 2 * count > max(counts)]
    at = next(at for at in varied if 3 * variety[at] > max(variety[each] for each in varied))
    return at, dated[at]


def _numeric_dates(column: Column) -> Flags | None:
    numeric = column.kinds == Kind.NUMBER
    if not numeric.any():
        return None
    first = int(numeric.argmax())
    header = " ".join(column[row] for row in range(max(first - 2, 0), first))
    numbers = plain_numbers(column)
    if words.YEAR(header) and 1980 <= np.median(np.nan_to_num(numbers[numeric])) < 2100:
        return numeric
    is_named = words.TIME(header) or words.START(header) or words.END(header)
    if words.METER(header) or (header.strip() and not is_named) or not (found := numeric_seconds(numbers)):
        return None
    return ~np.isnan(found[0])


class _RowFinder:
    def __init__(self, sheet: Sheet, anchor: int, dated: Flags) -> None:
        self._sheet, self._anchor = sheet, sheet.columns[anchor]
        dated_rows = np.flatnonzero(dated)
        kinds = [column.usual_kind(dated_rows) for column in sheet.columns]
        self._used = [at for at, kind in enumerate(kinds) if kind != Kind.BLANK]
        numeric = [at for at, kind in enumerate(kinds) if kind == Kind.NUMBER and at != anchor]
        self._named = [anchor, *numeric]
        self._has_number, self._has_any, fits = (
            np.zeros(len(dated), bool),
            np.zeros(len(dated), bool),
            dated.copy(),
        )
        for at, column in enumerate(sheet.columns):
            self._has_any |= column.kinds != Kind.BLANK
            if kinds[at] == Kind.CLOCK or (
                kinds[at] == Kind.DATE and (column.kinds[dated_rows] == Kind.DATE).mean() > 0.9
            ):
                fits &= column.kinds == kinds[at]
            if at in numeric:
                self._has_number |= column.kinds == Kind.NUMBER
                fits &= column.kinds <= Kind.NUMBER
        solid = (
            fits & self._has_number if numeric else fits & (fits.sum() > 1)
        )  # A dead meter leaves only blanks.
        first = int(solid.argmax()) if solid.any() else len(dated)
        while 0 < first < len(dated) and dated[first - 1]:
            first -= 1
        is_reading = dated | self._continuing(sheet, kinds, dated)
        self.rows = first + np.flatnonzero(is_reading[first:])
        self._others = first + np.flatnonzero((self._has_any & ~is_reading)[first:])

    def _continuing(self, sheet: Sheet, kinds: list[Kind], dated: Flags) -> Flags:
        """Return rows with a time of day, whose date is written only on the day's first."""
        if Kind.CLOCK not in kinds:
            return np.zeros(len(dated), bool)
        timed = sheet.columns[kinds.index(Kind.CLOCK)].kinds == Kind.CLOCK
        undated = timed & (self._anchor.kinds == Kind.BLANK)
        return undated & (undated.sum() > dated.sum())

    def header_above(self, row: int, top: int) -> tuple[tuple[str, ...], list[int]]:
        """Return each column's name, with any unit that stands under it, and the rows that these are in."""
        units, unit_rows = [""] * len(self._sheet.columns), []
        for above in [each for each in range(row - 1, max(top, row - 100) - 1, -1) if self._has_any[each]][
            :HEADER_REACH
        ]:
            cells = self._sheet.row(above)
            named = [cells[at] for at in self._named[1:] if cells[at]]
            if (
                named
                and 2 * sum(map(is_only_a_unit, named)) > len(named)
                and not cells[self._named[0]][1:].isalpha()
            ):
                units, unit_rows = cells, [above]
            elif self._is_header(above, cells):
                names = (
                    f"{name} {unit}".strip() if is_only_a_unit(unit) else name
                    for name, unit in zip(cells, units, strict=True)
                )
                return tuple(names), [above, *unit_rows]
        return tuple(units), unit_rows

    def _is_header(self, row: int, cells: list[str]) -> bool:
        is_named = [bool(cells[at]) for at in self._used]
        numbers = sum(self._sheet.columns[at].kinds[row] == Kind.NUMBER for at in self._named)
        starts_like_a_date = self._anchor[row][:1].isdigit()
        return (
            any(cells[at] for at in self._named[1:] or self._named)
            and 2 * sum(is_named) >= len(is_named)
            and not starts_like_a_date
            and (
                numbers < len(self._named) - 1
                or numbers >= 20
                or not numbers
                or (bool(self._anchor[row]) and words.TIME(self._anchor[row]))
            )
        )

    def check_first_rows(self, header_rows: list[int], report: Report) -> None:
        """Rows between the header and the first good reading may be bad ones."""
        between = np.arange(max(header_rows) + 1 if header_rows else self.rows[0], self.rows[0])
        self._report_bad(between[self._has_number[between]], report)

    def without_overflow(self, headers: tuple[str, ...], report: Report) -> Ints:
        """Numbers beyond the last header are the halves of others, as when a decimal comma meets a comma."""
        named = [at for at, header in enumerate(headers) if header]
        overflows = np.zeros(len(self.rows), bool)
        for column in self._sheet.columns[named[-1] + 1 :] if named else []:
            overflows |= column.kinds[self.rows] == Kind.NUMBER
        report.bad_rows(
            self._sheet.lines[self.rows[overflows]], lambda _: "there are more fields than the header names."
        )
        return self.rows[~overflows]

    def blocks(self, headers: tuple[str, ...], report: Report) -> list[Block]:
        if len(self._others) > MAX_OTHER_ROWS:
            raise report.error(
                f"over {MAX_OTHER_ROWS:,} rows have no date.", int(self._sheet.lines[self._others[0]])
            )
        blocks, is_bad = (
            [Block(0, headers, self._title(int(self.rows[0]), 0, headers))],
            np.zeros(len(self._others), bool),
        )
        next_rows = np.searchsorted(self.rows, self._others)
        for position, row in enumerate(self._others.tolist()):
            is_bad[position] = self._is_bad(row, is_footer=next_rows[position] == len(self.rows))
        for next_row in np.unique(next_rows[~is_bad & (next_rows < len(self.rows))]).tolist():
            row, top = int(self.rows[next_row]), int(self.rows[next_row - 1]) + 1
            found, rows = self.header_above(row, top)
            is_header = bool(rows) and not words.TOTAL(self._anchor[rows[0]])
            headers = found if is_header else blocks[-1].headers
            blocks.append(Block(row, headers, self._title(row, top, headers) or blocks[-1].title))
        self._report_bad(self._others[is_bad], report)
        for row in self._others[~is_bad & (next_rows == len(self.rows)) & self._has_number[self._others]][:5]:
            if not words.TOTAL(text := " ".join(filter(None, self._sheet.row(row)))):
                report.warn(
                    f"Line {self._sheet.lines[row]} has no date, and is taken for a footer: {quoted(text)}."
                )
        if not is_bad.all():
            report.assume(
                f"Titles, headers and totals are no readings: {named_lines(self._sheet.lines[self._others[~is_bad]])}."
            )
        return blocks

    def _title(self, row: int, top: int, headers: tuple[str, ...]) -> str:
        """Return the text of the last rows before this one, other than its header and totals."""
        rows = [self._sheet.row(each) for each in range(max(top, row - 5), row) if self._has_any[each]]
        texts = [
            " ".join(filter(None, cells)) for cells in rows if not all(map(str.startswith, headers, cells))
        ]
        texts = [text for text in texts if not words.TOTAL(text)]
        return next((text for text in texts if words.METER(text)), texts[-1] if texts else "")

    def _is_bad(self, row: int, *, is_footer: bool) -> bool:
        text, cells = self._anchor[row], self._sheet.row(row)
        if words.TOTAL(" ".join(cells[:20])) or words.METER(text) or words.TIME(text):
            return False
        if text[:1].isdigit():
            return not (is_footer and sum(map(str.isalpha, text)) > 3)
        return bool(self._has_number[row]) and not is_footer and not words.METER(cells[0])

    def _report_bad(self, rows: Ints, report: Report) -> None:
        report.bad_rows(self._sheet.lines[rows], lambda at: _no_date(self._anchor[int(rows[at])]))


def _no_date(text: str) -> str:
    return f"{quoted(text)} is not a date or a timestamp." if text else "the date is missing."
