"""The steps that `serve` and `demo` share."""

import json
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from typing import NoReturn

from celery import current_app
from django.utils import timezone

from buildings.errors import InputError
from buildings.jobs.queue import resume
from portal.database import home_claimed, prepare_database
from portal.secret_key import agreed_key
from portal.serving import address
from portal.serving.processes import become, site_processes
from portal.serving.supervisor import CHILDREN, STOP_SIGNALS, Child


@dataclass(frozen=True)
class Claim:
    host: str
    listener: socket.socket
    home_lock: int  # A descriptor.


@contextmanager
def claimed(host: str, port: int) -> Iterator[Claim]:
    """Hold the port and the home, with the database ready. Ctrl-C or SIGTERM leaves the block quietly."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), address.reserve(host, port) as listener, home_claimed() as home_lock:
        check_broker()
        prepare_database()
        agreed_key()
        yield Claim(host, listener, home_lock)


def serve(claim: Claim, announce: Callable[[str], None]) -> NoReturn:
    """Become the site's supervisor. `announce` first gets the site's address."""
    resume(timezone.now())
    address.start_listening(claim.listener)
    signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    announce(address.url_of(claim.listener))
    supervisor = Child(
        "supervisor",
        ["portal.serving.supervisor", *sys.argv],  # So that `ps` still shows the command.
        descriptors=[claim.listener.fileno(), claim.home_lock],
        variables={
            CHILDREN: json.dumps([asdict(each) for each in site_processes(claim.listener, claim.host)])
        },
    )
    become(supervisor)


def check_broker() -> None:
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception as error:  # Each broker and each missing driver fails in its own way.
        raise InputError(
            f"Cannot use the broker: {str(error).strip(' .')}. CELERY_BROKER_URL must name a running "
            "Redis (redis://) or RabbitMQ (amqp://). Unset it to use the embedded broker."
        ) from error
