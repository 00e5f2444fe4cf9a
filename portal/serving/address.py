"""The address that the site is served on."""

import errno
import ipaddress
import socket
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from buildings.errors import InputError

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8000


def port_number(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise ArgumentTypeError(f"{text!r} is not a port. Give a number up to 65535, or 0 for any free one.")
    return int(text)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=port_number, default=DEFAULT_PORT, metavar="N", help="(8000)")
    parser.add_argument("--host", default=LOOPBACK, metavar="H", help="0.0.0.0 for every address (127.0.0.1)")


def reserve(host: str, port: int) -> socket.socket:
    """Return a socket that holds the address, but refuses callers until `start_listening`."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError) as error:
        raise InputError(
            f"The host {host!r} is unknown. Give an address of this machine, or 0.0.0.0 for all of them."
        ) from error
    family, *_, address = min(found)  # IPv4 first, where a name has both.
    try:
        listener = socket.socket(family)
        _bind(listener, address)
    except OSError as error:
        raise InputError(_explain(error, host, port)) from error
    return listener


def _bind(listener: socket.socket, address: Any) -> None:
    """Reuse gets past the last run's closing connections, but on Linux lets others bind too. So it comes second."""
    try:
        listener.bind(address)
    except OSError:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 0)


def start_listening(listener: socket.socket) -> None:
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.listen()
    except OSError as error:
        raise InputError(_explain(error, *listener.getsockname()[:2])) from error


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if _is_every_address(listener):
        host = "::1" if listener.family == socket.AF_INET6 else LOOPBACK
    return f"http://{_in_url(host)}:{port}/"


def host_names(listener: socket.socket, asked_host: str) -> list[str]:
    """Return the names by which browsers may ask for the site. On every address, those cannot be known."""
    if _is_every_address(listener):
        return ["*"]
    return [_in_url(asked_host.strip("[]")), _in_url(listener.getsockname()[0])]


def _is_every_address(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_unspecified


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _explain(error: OSError, host: str, port: int) -> str:
    if error.errno == errno.EADDRINUSE:
        return f"Port {port} is already in use on {host}. Stop what uses it, or choose another with --port."
    if error.errno == errno.EACCES:
        return f"This user may not serve on port {port}. Choose one above 1023 with --port."
    return f"Cannot serve on {host}: {error.strerror}. Give an address of this machine with --host."
