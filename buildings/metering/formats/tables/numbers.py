"""Numbers, with a decimal point or comma and any thousands mark."""

import re
from collections.abc import Iterable

import numpy as np

from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.tables.columns import Bytes, Column
from buildings.metering.formats.tables.shapes import Kind, number_shape
from buildings.metering.formats.tables.sheet import Sheet
from forecasting.series.grid import Flags, Floats, Ints

POINT, COMMA = "point", "comma"
_FORMS = {
    POINT: re.compile(r"[-+]?(?:0*|0{1,3}(?:[,' ]000)+)(?:\.0*)?(?:e.*)?", re.IGNORECASE),
    COMMA: re.compile(r"[-+]?(?:0*|0{1,3}(?:[.' ]000)+)(?:,0*)?(?:e.*)?", re.IGNORECASE),
}
_SAMPLE_SHAPES, _SAMPLE_TEXTS = 200, 200
_EXACT_DIGITS = 15  # A float holds whole numbers of this length exactly.


class Numbers:
    """A sheet's way of writing numbers. A column's own cells settle it first, then the other columns'."""

    def __init__(self, sheet: Sheet, rows: Ints, options: Options) -> None:
        self._sheet, self._rows, self._stated = sheet, rows, options.decimal

    def read(self, columns: list[Column], rows: Ints, report: Report) -> tuple[Floats, Flags]:
        """Return the values by row and column, and which cells are neither a number nor blank."""
        decimal = self._stated or self._decimal(columns, report)
        values = np.column_stack([parse(column, decimal)[column.codes[rows]] for column in columns])
        blank = np.column_stack([column.kinds[rows] == Kind.BLANK for column in columns])
        return values, np.isnan(values) & ~blank

    def _decimal(self, columns: list[Column], report: Report) -> str:
        own = _Evidence(columns, self._rows)
        if own.decimal or not own.unsure:
            return own.decimal or POINT
        numeric = [column for column in self._sheet.columns if column.usual_kind(self._rows) == Kind.NUMBER]
        if decimal := _Evidence(numeric, self._rows).decimal:
            return decimal
        mark = POINT if "." in own.unsure else COMMA
        separator = self._sheet.separator
        if mark == POINT and separator in (",", ""):
            return POINT
        # Thousands marks come and go with the size of the number; decimals are written every time.
        if own.has_whole_numbers or separator == ",":
            problem = (
                f"{quoted(own.unsure)} in {report.name} could have a decimal {mark} or a thousands mark."
            )
            raise Question(problem, "decimal", [POINT, COMMA])
        report.assume(f"In numbers like {own.unsure}, the {mark} marks decimals and not thousands.")
        return mark


class _Evidence:
    def __init__(self, columns: Iterable[Column], rows: Ints) -> None:
        self.unsure, self.has_whole_numbers = "", False  # `unsure` is a cell such as 1,234.
        self._votes = {POINT: 0, COMMA: 0}
        for column in columns:
            present = column.distinct(rows)
            numbers = column.shape_of_texts[present]
            for number in np.flatnonzero(np.bincount(numbers))[:_SAMPLE_SHAPES]:
                if match := number_shape(column.shapes[number]):
                    alike = present[numbers == number]
                    self._weigh(match["number"], column.texts(alike[:: len(alike) // _SAMPLE_TEXTS + 1]))

    @property
    def decimal(self) -> str:
        return max(self._votes, key=self._votes.__getitem__) if any(self._votes.values()) else ""

    def _weigh(self, shape: str, texts: list[str]) -> None:
        fitting = [decimal for decimal, form in _FORMS.items() if form.fullmatch(shape)]
        if len(fitting) == 1:
            self._votes[fitting[0]] += len(texts)
        elif fitting and ("." in shape or "," in shape):
            # No thousands begin with 0.
            self._votes[POINT if "." in shape else COMMA] += sum(
                text.lstrip("+-")[0] == "0" for text in texts
            )
            self.unsure = texts[0]
        elif fitting:
            self.has_whole_numbers |= any(text != "0" for text in texts)


def parse(column: Column, decimal: str) -> Floats:
    """Return the number in each of the column's distinct texts, or NaN."""
    matches = [number_shape(shape) for shape in column.shapes]
    forms = [
        match["number"] if match and _FORMS[decimal].fullmatch(match["number"]) else "" for match in matches
    ]
    values = np.full(column.text_count, np.nan)
    for number, positions, characters in column.by_shape(forms):
        values[positions] = _numbers(characters, forms[number], "." if decimal == POINT else ",")
    return values


def _numbers(characters: Bytes, form: str, decimal_mark: str) -> Floats:
    digits = [place for place, character in enumerate(form) if character == "0"]
    if len(digits) <= _EXACT_DIGITS and "e" not in form.lower():
        whole = (characters[:, digits] - ord("0")).astype(np.float64) @ 10.0 ** np.arange(len(digits))[::-1]
        return whole / 10.0 ** form.partition(decimal_mark)[2].count("0") * (-1 if form[0] == "-" else 1)
    kept = [place for place, character in enumerate(form) if character in f"0eE+-{decimal_mark}"]
    plain = np.ascontiguousarray(characters[:, kept])
    plain[plain == ord(",")] = ord(".")
    with np.errstate(over="ignore"):
        return plain.view(f"S{len(kept)}").ravel().astype(np.float64)


def plain_numbers(column: Column) -> Floats:
    """Return by row numbers that never have a thousands mark, as those of dates and hours."""
    with_point = parse(column, POINT)
    if any("," in shape for shape in column.shapes):
        with_comma = parse(column, COMMA)
        with_point = np.where(
            np.array(["," in shape for shape in column.shapes])[column.shape_of_texts], with_comma, with_point
        )
    return with_point[column.codes]


def units_in_cells(column: Column) -> set[str]:
    return {match["unit"] for shape in column.shapes if (match := number_shape(shape)) and match["unit"]}
