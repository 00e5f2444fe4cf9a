"""Each process says in the database that it is alive. This is plain SQL, since beat loads no app."""

import logging
import os
import socket
from collections.abc import Callable, Collection
from datetime import datetime, timedelta
from threading import Event, Thread

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

logger = logging.getLogger(__name__)

WEB, SCHEDULER, RELAY = "web", "scheduler", "relay"  # A worker's role is its queue.

_NOTE = """
    INSERT INTO jobs_heartbeat (role, process, started_at, seen_at) VALUES (%s, %s, %s, %s)
    ON CONFLICT (role, process) DO UPDATE SET started_at = excluded.started_at, seen_at = excluded.seen_at
"""
_FORGET_THE_DEAD = "DELETE FROM jobs_heartbeat WHERE role = %s AND seen_at < %s"


def heartbeat_interval() -> timedelta:
    return timedelta(seconds=settings.JOB_LEASE_SECONDS / 3)


def silent_after() -> timedelta:
    """Long enough to wait behind a writer on SQLite, or to be started again."""
    return 6 * heartbeat_interval()


def note_alive(role: str, process: str, started_at: datetime, now: datetime) -> None:
    """The row of a dead process stays until another does its work, to tell when that work stopped."""
    moment = connection.ops.adapt_datetimefield_value
    with connection.cursor() as cursor:
        cursor.execute(_NOTE, [role, process, moment(started_at), moment(now)])
        cursor.execute(_FORGET_THE_DEAD, [role, moment(now - silent_after())])


def start_heartbeat(roles: Collection[str], is_working: Callable[[], bool] = lambda: True) -> None:
    """Beat once now, and then from a thread, so that a process that is busy or idle is still heard."""
    process, started_at = f"{socket.gethostname()[:200]}:{os.getpid()}", timezone.now()

    def beat() -> None:
        try:
            for role in roles if is_working() else ():
                note_alive(role, process, started_at, timezone.now())
        except Error as error:
            logger.warning("Could not record a heartbeat: %s", error)
        finally:
            connection.close()

    def keep_beating() -> None:
        while not Event().wait(heartbeat_interval().total_seconds()):
            beat()

    beat()
    Thread(target=keep_beating, name="heartbeat", daemon=True).start()
