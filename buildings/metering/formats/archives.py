"""Opening gzip and zip files, within limits."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from buildings.errors import InputError
from buildings.metering.limits import MAX_ARCHIVE_MEMBERS, MAX_EXPANDED_BYTES, MAX_FILE_BYTES

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_DEPTH = 2
_CHUNK_BYTES = 1 << 22
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)


def read_file(path: Path) -> bytes:
    try:
        if path.is_file():
            check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            content = file.read() if path.is_file() else b"".join(_chunks(file, MAX_FILE_BYTES))
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from error
    check_size(len(content), path.name)
    return content


def check_size(size_bytes: int, name: str) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(f"{name} is larger than {MAX_FILE_BYTES // 10**6} MB. Zip it or split it.")


def unpack(content: bytes, name: str) -> list[tuple[str, bytes]]:
    """Return the files inside, by name; or the file itself. A workbook stays whole, once it is checked."""
    check_size(len(content), name)
    return _Unpacker(name).unpack(content, name, depth=0)


class _Unpacker:
    def __init__(self, name: str) -> None:
        self._name, self._bytes_left, self._members_left = name, MAX_EXPANDED_BYTES, MAX_ARCHIVE_MEMBERS

    def unpack(self, content: bytes, name: str, depth: int) -> list[tuple[str, bytes]]:
        if not content.startswith((_GZIP, _ZIP)):
            return [(name, content)]
        with self._reading():
            if content.startswith(_GZIP):
                inner = [(name, self._expanded(lambda: gzip.GzipFile(fileobj=io.BytesIO(content))))]
            else:
                archive = zipfile.ZipFile(io.BytesIO(content))
                members = self._members(archive)
                if _WORKBOOK_MEMBERS & set(archive.namelist()):
                    for member in members:
                        self._check_workbook_part(archive.open(member))
                    return [(name, content)]
                inner = [
                    (member.filename, self._expanded(partial(archive.open, member))) for member in members
                ]
        if depth >= _MAX_DEPTH:
            raise InputError(f"{self._name} holds archives within archives. Unpack it first.")
        return [file for inner_name, packed in inner for file in self.unpack(packed, inner_name, depth + 1)]

    def _members(self, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
        self._members_left -= len(archive.infolist())
        if self._members_left < 0:
            raise InputError(f"{self._name} holds more than {MAX_ARCHIVE_MEMBERS:,} files. Split it.")
        if sum(member.file_size for member in archive.infolist()) > self._bytes_left:
            raise self._too_large()
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError(f"{self._name} is protected by a password. Unpack it first.")
        # Other methods expand without a bound on memory.
        if any(
            member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            for member in archive.infolist()
        ):
            raise InputError(f"{self._name} is compressed in an unusual way. Unpack it first.")
        return [
            member
            for member in archive.infolist()
            if not member.is_dir() and not _is_clutter(member.filename)
        ]

    def _expanded(self, opened: Callable[[], IO[bytes] | gzip.GzipFile]) -> bytes:
        """Measure first, so that a bomb is refused without being held."""
        self._spend(sum(map(len, _chunks(opened(), self._bytes_left))))
        return opened().read()

    def _check_workbook_part(self, file: IO[bytes]) -> None:
        for number, chunk in enumerate(_chunks(file, self._bytes_left)):
            self._spend(len(chunk))
            if number == 0 and b"<!ENTITY" in chunk:
                raise InputError(
                    f"{self._name} declares XML entities, which no workbook needs. Save it again."
                )

    def _spend(self, size_bytes: int) -> None:
        self._bytes_left -= size_bytes
        if self._bytes_left < 0:
            raise self._too_large()

    def _too_large(self) -> InputError:
        return InputError(f"{self._name} expands to more than {MAX_EXPANDED_BYTES // 10**6:,} MB. Split it.")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"Cannot read {self._name}: it is damaged or cut short ({error}).") from error


def _chunks(file: IO[bytes] | gzip.GzipFile, limit_bytes: int) -> Iterator[bytes]:
    """Yield the file, stopping once past the limit."""
    while limit_bytes >= 0 and (chunk := file.read(_CHUNK_BYTES)):
        limit_bytes -= len(chunk)
        yield chunk


def _is_clutter(member: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(member).parts)
