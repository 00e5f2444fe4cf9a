"""The backup's format: JSON lines in gzip. docs/keeping-data.md describes it, and it may only ever gain versions."""

import gzip
import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import IO, Any

from buildings.errors import InputError
from portal.keeping.contents import Contents
from portal.keeping.tables import Table
from portal.keeping.versions import refuse_newer

FORMAT_VERSION = 1
_OPENING = b'{"flexdesk_backup":'
_UNREADABLE = (gzip.BadGzipFile, EOFError, zlib.error)


@dataclass(frozen=True)
class Backup:
    made_at: datetime
    contents: Contents


def write_backup(path: Path, backup: Backup) -> int:
    """Return the number of rows. The file appears whole or not at all, and only its owner may read it."""
    header = {
        "flexdesk_backup": FORMAT_VERSION,
        "made_at": backup.made_at.isoformat(),
        "migrations": backup.contents.migrations,
    }
    checksum, row_count = hashlib.sha256(), 0
    with _replacing(path) as file, gzip.GzipFile("", "wb", compresslevel=1, fileobj=file) as packed:

        def write(item: object) -> None:
            line = _line(item)
            checksum.update(line)
            packed.write(line)

        write(header)
        for table in backup.contents.tables:
            write(
                {
                    "table": table.name,
                    "columns": table.columns,
                    "rows": table.row_count,
                    "last_id": table.last_id,
                }
            )
            for row in table.rows:
                write(row)
                row_count += 1
        write({"sha256": checksum.hexdigest()})
    return row_count


def is_backup(path: Path) -> bool:
    """Whether it begins as one."""
    if not path.is_file():
        return False
    try:
        with gzip.open(path) as lines:
            return lines.read(len(_OPENING)) == _OPENING
    except _UNREADABLE:
        return False


@contextmanager
def read_backup(path: Path) -> Iterator[Backup]:
    """The whole file is checked before any of it is given out."""
    if not path.exists():
        raise InputError(f"There is no file {path}.")
    if not is_backup(path):
        raise InputError(
            f"{path} is not a Flexdesk backup, or is damaged. Give the file just as `flexdesk backup` wrote it."
        )
    with gzip.open(path) as lines:
        try:
            header = _checked_header(lines, path)
            made_at = datetime.fromisoformat(header["made_at"])
            migrations = [(app, name) for app, name in header["migrations"]]
        except InputError:
            raise
        except (*_UNREADABLE, ValueError, KeyError, TypeError):
            raise InputError(
                f"{path} is damaged or cut short. Nothing was changed. Use another copy."
            ) from None
        refuse_newer(migrations, str(path))
        lines.seek(0)
        yield Backup(made_at, Contents(migrations, _tables(map(json.loads, islice(lines, 1, None)))))


def _checked_header(lines: gzip.GzipFile, path: Path) -> dict[str, Any]:
    last = lines.readline()
    header: dict[str, Any] = json.loads(last)
    if header["flexdesk_backup"] > FORMAT_VERSION:
        raise InputError(
            f"{path} is from a newer version of Flexdesk: its format is {header['flexdesk_backup']}, and this "
            f"one reads up to {FORMAT_VERSION}. Nothing was changed. Install the newer version."
        )
    checksum = hashlib.sha256()
    for line in lines:
        checksum.update(last)
        last = line
    if last != _line({"sha256": checksum.hexdigest()}):
        raise ValueError("The checksum differs.")
    return header


def _tables(items: Iterator[Any]) -> Iterator[Table]:
    while "table" in (head := next(items)):
        yield Table(
            head["table"], head["columns"], head["rows"], head["last_id"], islice(items, head["rows"])
        )


def _line(item: object) -> bytes:
    return json.dumps(item, separators=(",", ":")).encode() + b"\n"


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".flexdesk-", suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)  # The new name, too, must outlast a power cut.
    finally:
        os.close(folder)
