"""A delimited text file as rows of text, each with its line number."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from buildings.errors import InputError

MAX_BYTES = 500_000_000  # After unpacking. Ten years of one-minute readings take about half of it.
_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Table:
    name: str
    separator: str
    columns: dict[str, Sequence[str]]  # By header, trimmed and in lower case.
    line_numbers: Sequence[int]

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.line_numbers[row]}: {problem}")

    def require(self, *headers: str) -> None:
        if missing := [header for header in headers if header not in self.columns]:
            found = ", ".join(repr(header[:40]) for header in list(self.columns)[:12])
            raise InputError(
                f"{self.name} has no column {missing[0]!r}. Its first line must name the columns; it has {found}."
            )


def read_table(path: Path) -> Table:
    text = _decode(_read_bytes(path), path.name).lstrip("\r\n")
    first_line = text[:10_000].splitlines()[0] if text else ""
    skipped = 1 if first_line.lower().startswith("sep=") and len(first_line) == 5 else 0
    separator = first_line[4] if skipped else max(_SEPARATORS, key=first_line.count)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        numbered = [(reader.line_num, row) for row in reader if "".join(row).strip()][skipped:]
    except csv.Error as error:
        raise InputError(f"{path.name}, line {reader.line_num}: this is not valid CSV ({error}).") from error
    if len(numbered) < 2:
        raise InputError(f"{path.name} has no rows. It needs a line of column names and then the data.")
    headers = [header.strip().lower() for header in numbered[0][1]]
    if repeated := [header for header in headers if header and headers.count(header) > 1]:
        raise InputError(f"{path.name} has two columns named {repeated[0]!r}. Remove or rename one.")
    for line_number, row in numbered[1:]:
        if len(row) != len(headers):
            raise InputError(
                f"{path.name}, line {line_number}: it has {len(row)} fields, but the first line names "
                f"{len(headers)} columns. Mend or remove it."
            )
    line_numbers, rows = zip(*numbered[1:], strict=True)
    cells = ([cell.strip() for cell in column] for column in zip(*rows, strict=True))
    columns = {header: column for header, column in zip(headers, cells, strict=True) if header or any(column)}
    if "" in columns and headers.index("") > 0:
        raise InputError(f"{path.name} has values in a column without a name. Name or remove that column.")
    return Table(path.name, separator, dict(columns), line_numbers)


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            is_packed = file.peek(2)[:2] == b"\x1f\x8b"
            content = (gzip.GzipFile(fileobj=file) if is_packed else file).read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name.") from None
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from error
    if len(content) > MAX_BYTES:
        raise InputError(f"{path.name} holds more than {MAX_BYTES // 10**6} MB. Split it.")
    return content


def _decode(content: bytes, name: str) -> str:
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line_number = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line_number}: this is not UTF-8 text. Save it as CSV UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{name} is not UTF-8 text. Save it as CSV UTF-8.")
    return text
