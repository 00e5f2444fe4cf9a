"""A table as columns of text, whatever file it came from."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from buildings.errors import InputError
from buildings.metering.formats.tables.columns import Column
from buildings.metering.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from forecasting.series.grid import Ints


@dataclass(frozen=True, eq=False)
class Sheet:
    columns: list[Column]
    lines: Ints  # For each row, where a person finds it.
    separator: str = ""  # Blank for a workbook.
    name: str = ""

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], name: str = "", lines: Sequence[int] | None = None) -> Self:
        width = max(map(len, rows), default=0)
        columns = [Column.of([row[at] if at < len(row) else "" for row in rows]) for at in range(width)]
        return cls(columns, np.arange(1, len(rows) + 1) if lines is None else np.array(lines), name=name)

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def as_csv(self, rows: int) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(self.row, range(min(rows, len(self.lines)))))
        return text.getvalue()

    def transposed(self, first_row: int) -> "Sheet":
        """Return the rows from this one on as columns, under the rows before it."""
        rows = [self.row(row) for row in range(len(self.lines))]
        turned = Sheet.of([*rows[:first_row], *zip(*rows[first_row:], strict=True)], self.name)
        lines = np.minimum(turned.lines, self.lines[first_row])
        return Sheet(turned.columns, lines, self.separator, self.name)


def check_extent(rows: int, columns: int, name: str) -> None:
    _check(rows, MAX_ROWS, "rows", name)
    _check(columns, MAX_COLUMNS, "columns", name)
    check_cells(rows * columns, name)


def check_cells(count: int, name: str) -> None:
    _check(count, MAX_CELLS, "cells", name)


def _check(count: int, limit: int, what: str, name: str) -> None:
    if count > limit:
        raise InputError(f"{name} has more than {limit:,} {what}. Split it.")
