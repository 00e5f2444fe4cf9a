"""A worker's process. Its arguments are its queues. Celery's own command would load 13 MB more, for its prompt."""

import os
import socket
import sys

from portal.celery import app

MODELS_NICENESS = 5


def main() -> None:
    if sys.argv[1] == "models":  # `Queue` cannot be imported until the worker has set Django up.
        os.nice(MODELS_NICENESS)  # When the cores are full, pages and alerts go before fits.
    worker = app.Worker(
        queues=sys.argv[1:],
        hostname=f"{sys.argv[1]}@{socket.gethostname()}",
        pool_cls="solo",  # It halves the memory. `buildings.jobs.time_limit` supplies the limits that it lacks.
        concurrency=1,
        loglevel="WARNING",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    sys.exit(worker.exitcode)


if __name__ == "__main__":
    main()
