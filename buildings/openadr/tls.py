"""A connection's certificates."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from os import environ
from pathlib import Path
from tempfile import TemporaryDirectory

from buildings.openadr.models import Connection
from buildings.outbound.failures import CallFailed


def context_of(connection: Connection) -> ssl.SSLContext:
    """Raise CallFailed if its certificates cannot be used."""
    from requests.utils import (
        DEFAULT_CA_BUNDLE_PATH,
    )  # Every worker loads this module, and requests takes 6 MB.

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        if connection.authority:
            context.load_verify_locations(cadata=connection.authority.reveal())
        elif connection.verifies_server and connection.url.lower().startswith("https"):
            context.load_verify_locations(environ.get("REQUESTS_CA_BUNDLE") or DEFAULT_CA_BUNDLE_PATH)
    except (OSError, ValueError, TypeError):
        raise CallFailed("The authority's certificate cannot be read. Give it in PEM form.") from None
    if not connection.verifies_server:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    if connection.certificate or connection.private_key:
        with pem_file(connection) as path:
            try:
                context.load_cert_chain(path, password="")  # Or OpenSSL would ask at the terminal.
            except ssl.SSLError:
                raise CallFailed(
                    "The client certificate and its key cannot be used. "
                    "Give a matching pair in PEM form, with no passphrase."
                ) from None
    return context


@contextmanager
def pem_file(connection: Connection) -> Iterator[Path]:
    """Python loads a key only from a file. Only this user can read it, and only during the block."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "client.pem")
        path.write_text(f"{connection.certificate.reveal()}\n{connection.private_key.reveal()}\n", "utf-8")
        yield path
