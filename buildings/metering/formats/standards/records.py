"""Text with one record on each line, as issued or as a spreadsheet saves it again."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.tables.sheet import check_extent
from buildings.metering.formats.words import fold
from buildings.metering.limits import MAX_COLUMNS
from forecasting.series.grid import Ints

SEPARATORS = ",;\t|"
_OPENING_CHARACTERS = 20_000
_OPENING_LINES = 40
_PIECE_CHARACTERS = 1 << 20
_NAMES_SEPARATOR = re.compile(r'"?sep=.', re.IGNORECASE)


class Faults:
    """Bad records, gathered by what is wrong with them."""

    def __init__(self) -> None:
        self._found: dict[str, list[tuple[int, str]]] = defaultdict(list)

    def add(self, line: int, problem: str, text: str = "") -> None:
        """A `{}` in `problem` stands for the text, quoted."""
        self._found[problem].append((line, text[:60]))

    def tell(self, report: Report) -> None:
        for problem, found in sorted(self._found.items(), key=lambda item: min(item[1])):
            report.bad_rows(np.array([line for line, _ in found]), partial(self._described, problem))

    def _described(self, problem: str, position: int) -> str:
        return problem.replace("{}", quoted(self._found[problem][position][1]))


def opening_lines(text: str) -> list[str]:
    """Return enough of the first lines to tell a format by."""
    return text[:_OPENING_CHARACTERS].split("\n")[:_OPENING_LINES]


def separator_of(line: str) -> str:
    return max(SEPARATORS, key=line.count)


def numbered_lines(text: str, report: Report) -> Iterator[tuple[int, str]]:
    """Yield the lines that hold anything. The text is split a piece at a time, to spare memory."""
    check_extent(text.count("\n"), 1, report.name)
    number, start = 0, 0
    while start < len(text):
        end = text.find("\n", start + _PIECE_CHARACTERS)
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            number += 1
            if len(line) > MAX_COLUMNS:
                check_extent(1, max(map(line.count, SEPARATORS)) + 1, report.name)
            if line.strip(f'{SEPARATORS} "\xa0') and not _NAMES_SEPARATOR.match(line):
                yield number, line
        start = end + 1


def cells_of(line: str, separator: str) -> list[str]:
    """Return the cells, without the blank ones that pad the end."""
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if separator in cells[0] and not any(cells[1:]):  # A spreadsheet kept the whole line in one cell.
            cells = next(csv.reader([cells[0]], delimiter=separator, skipinitialspace=True))
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def squashed(name: str) -> str:
    """Return a column's name in lower case, without spaces or marks."""
    return fold(name).replace(" ", "")


def pass_over_titles(lines: Sequence[int], report: Report) -> None:
    if lines:
        report.assume(f"Titles are no readings: {named_lines(np.array(lines))}.")


@dataclass(frozen=True)
class Header:
    line: int
    separator: str
    names: list[str]

    @classmethod
    def find(cls, text: str, fits: Callable[[list[str]], bool]) -> Self | None:
        """Return the first of the opening lines whose names fit."""
        for number, line in enumerate(opening_lines(text), 1):
            separator = separator_of(line)
            names = cells_of(line, separator)
            if fits(names):
                return cls(number, separator, names)
        return None

    def position(self, name: str) -> int | None:
        return next((at for at, each in enumerate(self.names) if squashed(each) == name), None)

    def columns(
        self, text: str, wanted: Sequence[int | None], report: Report
    ) -> tuple[Ints, list[list[str]]]:
        """Return the lines below, and these of their columns. One that is None comes back blank."""
        lines, titles, faults = [], [], Faults()
        columns: list[list[str]] = [[] for _ in wanted]
        for number, line in numbered_lines(text, report):
            cells = cells_of(line, self.separator)
            if number < self.line:
                titles.append(number)
            elif len(cells) > len(self.names):
                faults.add(number, "there are more fields than the header names.")
            elif cells != self.names:
                lines.append(number)
                for at, column in zip(wanted, columns, strict=True):
                    column.append(cells[at] if at is not None and at < len(cells) else "")
        pass_over_titles(titles, report)
        faults.tell(report)
        return np.array(lines, np.int64), columns
