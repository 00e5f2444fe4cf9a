"""The steps that `serve` and `demo` share."""

import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from celery import current_app
from django.db import connection
from django.utils import timezone

from buildings.errors import InputError
from buildings.jobs.queue import resume
from portal.database import home_claimed, prepare_database
from portal.secret_key import agreed_key
from portal.serving import address
from portal.serving.apart import run_apart
from portal.serving.processes import site_processes
from portal.serving.supervisor import supervise


@contextmanager
def claimed(host: str, port: int) -> Iterator[socket.socket]:
    """Hold the port and the home, with the database ready. Ctrl-C or SIGTERM leaves the block quietly."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), address.reserve(host, port) as listener, home_claimed():
        check_broker()
        run_apart(_try_to_migrate)
        prepare_database()
        agreed_key()
        yield listener


def serve(listener: socket.socket, host: str, announce: Callable[[str], None]) -> None:
    """Run the site until a signal stops it. `announce` gets its address."""
    resume(timezone.now())
    connection.close()
    address.start_listening(listener)
    supervise(site_processes(listener, host), on_started=lambda: announce(address.url_of(listener)))


def _try_to_migrate() -> None:
    """Migrating takes 30 MB that is never given back. If it fails here, it fails again with its message."""
    with suppress(Exception):
        prepare_database()


def check_broker() -> None:
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception as error:  # Each broker and each missing driver fails in its own way.
        raise InputError(
            f"Cannot use the broker: {str(error).strip(' .')}. CELERY_BROKER_URL must name a running "
            "Redis (redis://) or RabbitMQ (amqp://). Unset it to use the embedded broker."
        ) from error
