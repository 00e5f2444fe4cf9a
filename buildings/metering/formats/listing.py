"""A list with named columns, such as sites.csv, as rows of text with their line numbers."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from buildings.errors import InputError
from buildings.metering.formats.archives import read_file, unpack
from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.workbook import is_workbook, read_workbook
from buildings.metering.formats.text import decode

_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, Sequence[str]]  # By header, in lower case and with underscores for spaces.
    line_numbers: Sequence[int]

    def cell(self, row: int, column: str) -> str:
        """A column that the list lacks is blank."""
        return self.columns[column][row] if column in self.columns else ""

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.line_numbers[row]}: {problem}")


def read_table(path: Path, *required: str | tuple[str, ...]) -> Table:
    """Read a file that must have these columns; of those in a tuple, any one."""
    return table_of(read_file(path), path.name, *required)


def table_of(content: bytes, name: str, *required: str | tuple[str, ...]) -> Table:
    """Read CSV, or the first sheet of a workbook."""
    files, report = unpack(content, name), Report(name)
    if len(files) != 1:
        raise InputError(f"{name} holds {len(files)} files. Unpack it, and give the one with the list.")
    content = files[0][1]
    numbered = (
        _sheet_rows(content, report)
        if is_workbook(content)
        else _numbered_rows(decode(content, report), name)
    )
    if len(numbered) < 2:
        raise InputError(f"{name} has no rows. It needs a line of column names and then the data.")
    headers = ["_".join(header.lower().replace("-", " ").split()) for header in numbered[0][1]]
    _check_headers(headers, required, name)
    for line_number, row in numbered[1:]:
        if len(row) != len(headers):
            raise InputError(
                f"{name}, line {line_number}: it has {len(row)} fields, but the first line names "
                f"{len(headers)} columns. Mend or remove it."
            )
    line_numbers, rows = zip(*numbered[1:], strict=True)
    columns: dict[str, Sequence[str]] = {}
    for position, (header, column) in enumerate(zip(headers, zip(*rows, strict=True), strict=True)):
        cells = [cell.strip() for cell in column]
        if header:
            columns[header] = cells
        elif position > 0 and any(cells):  # The first may hold row numbers.
            raise InputError(f"{name} has values in column {position + 1}, which has no name. Name it.")
    return Table(name, columns, line_numbers)


def _sheet_rows(content: bytes, report: Report) -> list[tuple[int, list[str]]]:
    for sheet in read_workbook(content, report):
        rows = ((int(line), sheet.row(at)) for at, line in enumerate(sheet.lines))
        return [(line, row) for line, row in rows if "".join(row).strip()]
    return []


def _numbered_rows(text: str, name: str) -> list[tuple[int, list[str]]]:
    first_line = text[:10_000].lstrip("\r\n").partition("\n")[0].partition("\r")[0]
    names_separator = first_line.lower().startswith("sep=") and len(first_line) == 5
    separator = first_line[4] if names_separator else max(_SEPARATORS, key=first_line.count)
    if separator not in _SEPARATORS:
        raise InputError(f"{name} is separated by {separator!r}. Save it with commas, semicolons or tabs.")
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        return [(reader.line_num, row) for row in reader if "".join(row).strip()][names_separator:]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: this is not valid CSV ({error}).") from error


def _check_headers(headers: list[str], required: Sequence[str | tuple[str, ...]], name: str) -> None:
    for choices in ((each,) if isinstance(each, str) else each for each in required):
        if not set(choices) & set(headers):
            found = ", ".join(repr(header[:40]) for header in headers[:12])
            raise InputError(
                f"{name} has no column {choices[0]!r}. Its first line must name the columns; it has {found}."
            )
    if repeated := [header for header, count in Counter(headers).items() if header and count > 1]:
        raise InputError(f"{name} has two columns named {repeated[0]!r}. Remove or rename one.")
