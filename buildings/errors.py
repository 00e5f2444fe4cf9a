import errno
import sqlite3

DISK_FULL = "The disk is full, so this could not be saved. What was saved before is unharmed."
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NO_ROOM_IN_SQLITE = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE)
_NO_ROOM_IN_POSTGRESQL = "53100"


class InputError(Exception):
    """Input that cannot be used. The message names the cause and the cure, and is shown as it is."""


def is_disk_full(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, says so. Cleaning up after a full disk often fails in another way."""
    while error:
        if (
            (isinstance(error, OSError) and error.errno in _NO_ROOM)
            or getattr(error, "sqlite_errorcode", None) in _NO_ROOM_IN_SQLITE
            or getattr(error, "sqlstate", None) == _NO_ROOM_IN_POSTGRESQL
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


class ConflictError(InputError):
    """The thing has changed since the person saw it. They may look, and then ask for the same again."""
