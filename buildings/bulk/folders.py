"""The watched folder on disk. A file is claimed by renaming it, which only one worker can do."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from buildings.errors import InputError
from buildings.metering.formats.archives import check_size

IMPORTING, DONE, FAILED = _OURS = "_importing", "_done", "_failed"
STEADY_FOR = timedelta(minutes=1)
NOTE = "_note.txt"
_PASSING_STARTS, _PASSING_ENDS = (".", "~$"), (".part", ".partial", ".filepart", ".tmp", ".crdownload")


@dataclass(frozen=True)
class Claim:
    """A folder of its own that holds one file, at the path that it had in the inbox."""

    folder: Path
    path: Path

    @property
    def site(self) -> str:
        return "" if self.path.parent == self.folder else printable(self.path.parent.name)

    @property
    def label(self) -> str:
        return printable(self.path.relative_to(self.folder).as_posix())

    def read(self) -> bytes:
        if not stat.S_ISREG(self.path.lstat().st_mode):
            raise InputError(
                f"{self.label} is a link or a device, and is not followed. Copy the file itself."
            )
        with os.fdopen(os.open(self.path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            before = os.fstat(file.fileno())
            check_size(before.st_size, self.label)
            content = file.read(before.st_size)
            after = os.fstat(file.fileno())
        if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
            raise OSError(f"{self.label} changed while it was read.")
        return content


class Inbox:
    def __init__(self, root: Path) -> None:
        self.root = root

    def steady_files(self, now: datetime, troubles: list[str]) -> list[Path]:
        """Return, oldest first, what lies at the top or one folder down and has stopped changing."""
        entries = [entry for entry in _entries(self.root) if entry.name not in _OURS]
        for folder in list(filter(_is_folder, entries)):
            try:
                entries += _entries(folder)
            except OSError as error:  # One bad folder does not stop the others.
                troubles.append(f"Cannot read {folder}: {error.strerror}.")
        steady = []
        for entry in entries:
            with suppress(FileNotFoundError):
                status = entry.lstat()
                # A copy may keep its source's modification time, but every write moves the change time.
                is_steady = now - datetime.fromtimestamp(status.st_ctime, UTC) >= STEADY_FOR
                if is_steady and not stat.S_ISDIR(status.st_mode):
                    steady.append((status.st_mtime_ns, entry))
        return [entry for _, entry in sorted(steady)]

    def claim(self, path: Path, now: datetime, position: int) -> None:
        """Move the file to a new folder under IMPORTING. Their names sort in the order of claiming."""
        name = f"{now:%Y%m%d-%H%M%S}-{position:04}-{secrets.token_hex(3)}"
        place = self._our_folder(IMPORTING) / name / path.relative_to(self.root)
        with suppress(FileNotFoundError):  # Another worker was first.
            place.parent.mkdir(parents=True)
            with _opened(path.parent) as folder:
                os.rename(path.name, place, src_dir_fd=folder)

    def claimed(self) -> list[str]:
        """Return the names of the claims that are not put away, and clear those that never got their file."""
        names = []
        for folder in sorted(filter(_is_folder, _entries(self._our_folder(IMPORTING)))):
            if self.find(folder.name, IMPORTING):
                names.append(folder.name)
                continue
            for empty in [*_entries(folder), folder]:
                with suppress(OSError):
                    empty.rmdir()
        return names

    def find(self, name: str, *states: str) -> Claim | None:
        for folder in (self._our_folder(state) / name for state in states):
            top = _entries(folder) if _is_folder(folder) else []
            entries = top + [entry for site in filter(_is_folder, top) for entry in _entries(site)]
            if files := [entry for entry in entries if not _is_folder(entry)]:
                return Claim(folder, files[0])
        return None

    def put_away(self, claim: Claim, state: str, note: str) -> None:
        with suppress(FileNotFoundError):  # Another worker was first.
            path = claim.path.with_name(NOTE)
            path.unlink(missing_ok=True)
            with suppress(FileExistsError), path.open("x", encoding="utf-8") as file:
                file.write(f"{note}\n")
            claim.folder.rename(self._our_folder(state) / claim.folder.name)

    def _our_folder(self, state: str) -> Path:
        folder = self.root / state
        if folder.is_symlink():
            raise OSError(f"{folder} is a symbolic link, and is not followed.")
        folder.mkdir(exist_ok=True)
        return folder


def printable(name: str) -> str:
    """A file's name may hold any bytes."""
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def _entries(folder: Path) -> list[Path]:
    try:
        entries = list(folder.iterdir())
    except FileNotFoundError:
        return []
    return [
        entry
        for entry in entries
        if not (entry.name.startswith(_PASSING_STARTS) or entry.name.lower().endswith(_PASSING_ENDS))
        and entry.name not in (NOTE, "lost+found")
    ]


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    """Hold the folder itself, so that it cannot be swapped for a link."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
