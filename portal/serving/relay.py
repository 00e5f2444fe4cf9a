"""The process that talks to the outside, so that a slow server holds up no worker. Any number may run."""

import signal
import sys
from threading import Event, Thread

import django

_GRACE_SECONDS = 0.8  # For each loop. What is cut short is leased, and is taken up again.


def relay() -> None:
    """Return on SIGTERM or Ctrl-C. If a loop dies, exit with status 1, to be started again."""
    from buildings.jobs.heartbeats import RELAY, start_heartbeat
    from buildings.notifications import sender
    from buildings.openadr import running

    stop, signals = Event(), []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    loops = [Thread(target=loop, args=[stop], daemon=True) for loop in (sender.run, running.run)]
    for loop in loops:
        loop.start()
    start_heartbeat([RELAY])
    while not signals and all(loop.is_alive() for loop in loops):
        stop.wait(0.2)
    stop.set()
    for loop in loops:
        loop.join(_GRACE_SECONDS)
    if not signals:
        sys.exit(1)


if __name__ == "__main__":
    django.setup()
    relay()
