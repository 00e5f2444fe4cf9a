"""Text with separators, as a Sheet."""

import csv
import io
import re
import warnings

import numpy as np
import pandas as pd

from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.packing import packed_columns
from buildings.metering.formats.tables.shapes import Kind
from buildings.metering.formats.tables.sheet import Sheet, check_extent
from buildings.metering.limits import MAX_COLUMNS

SEPARATORS = ",;\t| "
PACKED_FROM_BYTES = 500_000
_SAMPLE_CHARACTERS = 30_000
_NAMES_SEPARATOR = re.compile(r'\n*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_A_SWALLOWED_ROW = re.compile(r"\n.*\d[-./]\d+[-./]\d.*[,;\t|]")


def read_delimited(text: str, report: Report) -> Sheet:
    """Lines end in a newline alone."""
    named = _NAMES_SEPARATOR.match(text)
    if named:
        text = "\n" * named[0].count("\n") + text[named.end() :]
    sample = _sample(text)
    separator = (
        named[1] if named and named[1] in SEPARATORS else max(SEPARATORS, key=lambda each: _fit(sample, each))
    )
    content = text.encode(errors="replace")
    if (
        len(content) > PACKED_FROM_BYTES
        and separator != " "
        and (columns := packed_columns(content, separator, report.name))
    ):
        return Sheet(columns, np.arange(1, len(columns[0].codes) + 1), separator)
    line_count, width = text.count("\n") + 1, max(map(len, _split(sample, separator)), default=1)
    frame = _parsed(content, separator, width, line_count, report)
    lines = np.arange(1, len(frame) + 1)
    cells = [frame.pop(name).to_numpy() for name in list(frame.columns)]
    if len(lines) < line_count - text.endswith("\n"):
        lines = _lines_of_long_rows(cells, report)
    return Sheet([Column.of(cells.pop(0)) for _ in range(len(cells))], lines, separator)


def _sample(text: str) -> list[str]:
    """Return the first and the last lines."""
    if len(text) <= 2 * _SAMPLE_CHARACTERS:
        return text.split("\n")
    rest_of_line = text[_SAMPLE_CHARACTERS : _SAMPLE_CHARACTERS + 100 * MAX_COLUMNS].partition("\n")[0]
    return (text[:_SAMPLE_CHARACTERS] + rest_of_line).split("\n") + text[-_SAMPLE_CHARACTERS:].split("\n")[1:]


def _split(lines: list[str], separator: str) -> list[list[str]]:
    def cells(line: str) -> list[str]:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            return line.split(separator)

    return [cells(line) for line in lines]


def _fit(lines: list[str], separator: str) -> tuple[float, float]:
    """Return how well this separator makes rows of dates and numbers, and leaves no other inside a cell."""
    lines = [line for line in lines[:150] + lines[150:][-50:] if separator in line]
    rows = [row[:200] for row in _split(lines, separator) if len(row) > 1]
    if not rows:
        return -1, 0
    kinds = Column.of([cell for row in rows for cell in row]).kinds
    firsts = np.cumsum([0, *map(len, rows[:-1])])
    dates, numbers = (
        np.add.reduceat(kinds == int(kind), firsts, dtype=int) for kind in (Kind.DATE, Kind.NUMBER)
    )
    dated, numbered = int(((dates > 0) & (numbers > 0)).sum()), int((numbers > 1).sum())
    # A space is inside too many cells to be tried before the others have failed.
    return (dated + numbered / 10 * (not dated)) / (4 if separator == " " else 1), float(
        (kinds != Kind.TEXT).mean()
    )


def _parsed(content: bytes, separator: str, width: int, line_count: int, report: Report) -> pd.DataFrame:
    while True:
        check_extent(line_count, width, report.name)
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                return pd.read_csv(
                    io.BytesIO(content),
                    sep=separator,
                    header=None,
                    names=range(width),
                    index_col=False,
                    dtype=object,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
        except pd.errors.ParserWarning:  # The first row is wider, and would have been cut.
            width *= 2
        except pd.errors.EmptyDataError:
            return pd.DataFrame()
        except pd.errors.ParserError as error:
            if wider := re.search(r"saw (\d+)", str(error)):
                width = max(int(wider[1]), width + width // 2)
            elif row := re.search(r"inside string starting at row (\d+)", str(error)):
                raise report.error("a quotation mark is never closed. Remove it.", int(row[1]) + 1) from None
            else:
                raise report.error(f"this is not a table ({str(error).strip()}). Save it as CSV.") from None


def _lines_of_long_rows(cells: list[np.ndarray], report: Report) -> np.ndarray:
    """Return each row's first line, where quoted cells run over several."""
    extra = np.sum(
        [[cell.count("\n") for cell in column] for column in cells], axis=0, dtype=np.int64, initial=0
    )
    lines = np.cumsum(extra + 1) - extra
    for row in np.flatnonzero(extra):
        if any(_A_SWALLOWED_ROW.search(column[row][:2000]) for column in cells):
            raise report.error(
                "a stray quotation mark runs on over the rows after it. Remove it.", int(lines[row])
            )
    return lines
