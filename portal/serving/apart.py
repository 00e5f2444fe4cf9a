"""Heavy start-up work in a process of its own, which a signal ends at once, whatever its threads are doing."""

import multiprocessing
from collections.abc import Callable
from contextlib import suppress

from django.core.management import CommandError
from django.db import connections


def run_apart(work: Callable[[], None]) -> None:
    def quietly() -> None:
        with suppress(KeyboardInterrupt):
            work()

    connections.close_all()  # A connection must not be shared with the child.
    process = multiprocessing.get_context("fork").Process(target=quietly)
    process.start()
    try:
        process.join()
    finally:
        process.kill()
        process.join()
    if process.exitcode:
        raise CommandError(f"Start-up ended with status {process.exitcode}. Any error is above.")
