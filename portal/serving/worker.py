"""A worker's process. Its arguments are its queues. Celery's own command would load 13 MB more, for its prompt."""

import socket
import sys

from portal.celery import app


def main() -> None:
    worker = app.Worker(
        queues=sys.argv[1:],
        hostname=f"{sys.argv[1]}@{socket.gethostname()}",
        pool_cls="solo",  # It halves the memory. `buildings.jobs.time_limit` supplies the limits that it lacks.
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
