"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta

from buildings.errors import InputError
from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.sheet import Sheet, check_extent

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["']""")
_HALF_SECOND = timedelta(milliseconds=500)


def is_workbook(content: bytes) -> bool:
    """Any other zip file has been unpacked by now."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes, report: Report) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _check_addresses(content, report.name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            if sheet.end:
                check_extent(sheet.end[0] + 1, sheet.end[1] + 1, report.name)
                rows = sheet.to_python(skip_empty_area=False)
                yield Sheet.of([[_text(cell) for cell in row] for row in rows], name)
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # The reader is in Rust, and its panics are no Exception.
        raise report.error(
            f"this workbook is damaged or has a password ({error}). Save it again, or as CSV."
        ) from error


def _check_addresses(content: bytes, name: str) -> None:
    """Two cells far apart would have all between them laid out in memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            rows = columns = 0
            with archive.open(member) as file:
                tail = b""
                while chunk := file.read(1 << 22):
                    if addresses := _CELL_ADDRESS.findall(tail + chunk):
                        letters, numbers = map(set, zip(*addresses, strict=True))
                        rows, columns = (
                            max(rows, *map(int, numbers)),
                            max(columns, *map(_column_number, letters)),
                        )
                    tail = chunk[-40:]
            check_extent(rows, columns, name)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _text(cell: object) -> str:
    """Times are stored as fractions of a day, so they are rounded to the second."""
    match cell:
        case float():
            return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else repr(cell)
        case datetime():
            return (cell + _HALF_SECOND).isoformat(" ", "seconds")
        case time():
            return _clock(
                timedelta(
                    hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
                )
            )
        case timedelta():
            return _clock(cell)
    return str(cell).replace("\0", "")


def _clock(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
