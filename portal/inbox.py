"""Where the watched folder is, if there is one."""

import os
from pathlib import Path
from threading import Event, Thread

from django.utils import timezone

from buildings.errors import InputError
from buildings.jobs.loops import repeat
from portal.home import is_demo, path_in

VARIABLE = "FLEXDESK_INBOX"
CHECK = "check inbox"
ROUTE = "inbox"  # Only the workers that have the folder listen here.
_ASK_EVERY_SECONDS = 20


def inbox_path() -> Path | None:
    """The demo must not take a real installation's files."""
    return path_in(VARIABLE) if os.environ.get(VARIABLE) and not is_demo() else None


def settle_inbox() -> Path | None:
    """Check it, and name it in full for the workers, which have another working directory."""
    if path := inbox_path():
        if not (path.is_dir() and os.access(path, os.R_OK | os.W_OK | os.X_OK)):
            raise InputError(
                f"{VARIABLE} names {path}, which is not a folder that can be changed. Make it, or unset it."
            )
        os.environ[VARIABLE] = str(path)
    return path


def start_watching() -> None:
    """The worker that has the folder asks for each minute's look, so no other machine need know of it."""
    from buildings.jobs.queue import enqueue

    def ask() -> None:
        now = timezone.now()
        enqueue(CHECK, now=now, period=now.replace(second=0, microsecond=0))

    Thread(target=repeat, args=[ask, Event(), _ASK_EVERY_SECONDS], name="inbox", daemon=True).start()
