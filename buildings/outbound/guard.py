"""Holding any library's connections to allowed addresses, and to a time limit.

Python announces each `connect` to audit hooks, with the very address that it is about to use. A check made
there covers every redirect, and cannot be outrun by a name whose answer changes.
"""

import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from ipaddress import ip_address
from typing import Any

from django.conf import settings

from buildings.outbound.addresses import is_allowed
from buildings.outbound.failures import AddressRefused, CallFailed


class _Watch:
    def __init__(self) -> None:
        # Of the last try: a name may have one refused address and one that works.
        self.refused: str | None = None
        self.is_late = False
        self._sockets: list[socket.socket] = []
        self._lock = threading.Lock()

    def admit(self, connecting: socket.socket, target: Any) -> None:
        host = target[0] if isinstance(target, tuple) else target
        if not _may_reach(host):
            self.refused = str(host)
            raise PermissionError(f"{host} is not allowed")
        self.refused = None
        with self._lock:
            if self.is_late:
                raise TimeoutError
            # TLS takes the descriptor away from the original, so a copy is kept to hang up with.
            self._sockets.append(connecting.dup())

    def hang_up(self) -> None:
        with self._lock:
            self.is_late = True
            for each in self._sockets:
                with suppress(OSError):
                    each.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        with self._lock:
            for each in self._sockets:
                each.close()


_current: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def guarded(limit_seconds: float) -> Iterator[None]:
    """Guard the connections that this thread or task opens in the block, and those of tasks that it starts.

    It raises AddressRefused or CallFailed, even where a library has swallowed the error. Connections from
    before the block and from other threads are not covered. The broker counts like any other address, so
    commit no transaction inside.
    """
    _install_hook()
    watch = _Watch()
    timer = threading.Timer(limit_seconds, watch.hang_up)
    timer.daemon = True
    token = _current.set(watch)
    timer.start()
    try:
        yield
    except Exception:
        _raise_verdict(watch, limit_seconds)
        raise
    else:
        _raise_verdict(watch, limit_seconds)
    finally:
        timer.cancel()
        _current.reset(token)
        watch.close()


def _raise_verdict(watch: _Watch, limit_seconds: float) -> None:
    if watch.is_late:
        raise CallFailed(f"There was no answer within {limit_seconds:g} seconds.") from None
    if watch.refused:
        raise AddressRefused(
            f"The address leads to {watch.refused}, which is not public. "
            "To allow it, add it to FLEXDESK_ALLOWED_NETWORKS."
        ) from None


def _may_reach(host: object) -> bool:
    try:
        return isinstance(host, str) and is_allowed(ip_address(host), settings.ALLOWED_NETWORKS)
    except ValueError:  # A local socket's path, or a name that has been resolved out of sight.
        return False


@cache
def _install_hook() -> None:
    """Not at import, since a hook slows its whole process a little and can never be removed."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("socket.connect", "socket.sendto") and (watch := _current.get()):
            watch.admit(*arguments)

    sys.addaudithook(hook)
