"""Work that is repeated for as long as a process lives."""

import logging
from collections.abc import Callable
from threading import Event

from django.db import connection

logger = logging.getLogger(__name__)

PAUSE_AFTER_ERROR_SECONDS = 5


def repeat(step: Callable[[], object], stop: Event, pause_seconds: float) -> None:
    """Outlast any error, such as a database that is away for a while."""
    while not stop.is_set():
        try:
            step()
        except Exception:
            logger.exception("A step failed, and will be tried again")
            connection.close()
            stop.wait(PAUSE_AFTER_ERROR_SECONDS)
        else:
            stop.wait(pause_seconds)
    connection.close()
