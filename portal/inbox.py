"""Where the watched folder is, if there is one."""

import os
from pathlib import Path

from buildings.errors import InputError
from portal.home import is_demo

VARIABLE = "FLEXDESK_INBOX"


def inbox_path() -> Path | None:
    """The demo must not take a real installation's files."""
    named = os.environ.get(VARIABLE)
    return Path(named).expanduser().resolve() if named and not is_demo() else None


def settle_inbox() -> Path | None:
    """Check it, and name it in full for the workers, which have another working directory."""
    if path := inbox_path():
        if not (path.is_dir() and os.access(path, os.R_OK | os.W_OK | os.X_OK)):
            raise InputError(
                f"{VARIABLE} names {path}, which is not a folder that can be changed. Make it, or unset it."
            )
        os.environ[VARIABLE] = str(path)
    return path
