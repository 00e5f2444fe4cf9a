"""Every server here is the test's own, on loopback. The settings allow 127.0.0.1 alone."""

import asyncio
import gzip
import socket
import threading
from contextlib import suppress

import pytest
import requests

from buildings.outbound.failures import AddressRefused, CallFailed
from buildings.outbound.guard import guarded
from buildings.outbound.http import send
from tests.weather_server import Reply, running_server

LIMITS = {"limit_seconds": 20, "limit_bytes": 1000}


@pytest.fixture
def server():
    with running_server() as server:
        yield server


@pytest.fixture
def forbidden():
    """A listener at an address that is not allowed. Whoever reaches it fails the test."""
    with socket.create_server(("127.0.0.2", 0)) as listener:
        yield listener.getsockname()[:2]
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "2130706433", "0x7f.1"])
def test_loopback_is_refused_by_default_however_it_is_spelled(server, settings, host):
    settings.ALLOWED_NETWORKS = []

    with pytest.raises(AddressRefused, match="FLEXDESK_ALLOWED_NETWORKS"):
        send("GET", f"http://{host}:{server.server_port}/", **LIMITS)

    assert server.asked == []


def test_a_library_cannot_follow_a_redirect_to_a_refused_address(server, forbidden):
    server.next_replies.append(Reply(302, headers=[("Location", "http://{}:{}/".format(*forbidden))]))

    with pytest.raises(AddressRefused, match=r"127\.0\.0\.2"), guarded(20):
        requests.get(server.url, timeout=20)

    assert len(server.asked) == 1


def test_a_refusal_is_raised_even_if_the_library_swallows_it(forbidden):
    with pytest.raises(AddressRefused), guarded(20), suppress(OSError):
        socket.create_connection(forbidden)


def test_asyncio_is_guarded_too(forbidden):
    with pytest.raises(AddressRefused), guarded(20):
        asyncio.run(asyncio.open_connection(*forbidden))


def test_nothing_is_guarded_after_the_block(server, settings):
    settings.ALLOWED_NETWORKS = []
    with guarded(20):
        pass

    assert requests.get(server.url, timeout=20).status_code == 404


def test_headers_that_trickle_in_for_ever_are_cut_off():
    def trickle(listener, done):
        with suppress(OSError), listener.accept()[0] as caller:
            caller.sendall(b"HTTP/1.1 200 OK\r\nX-Slow: ")
            while not done.wait(0.05):
                caller.sendall(b"x")

    done = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, args=[listener, done], daemon=True).start()
        with pytest.raises(CallFailed, match=r"within 0\.3 seconds"):
            send("GET", "http://{}:{}/".format(*listener.getsockname()), limit_seconds=0.3, limit_bytes=1000)
    done.set()


def test_the_size_limit_counts_the_unpacked_reply(server):
    packed = gzip.compress(bytes(100_000))
    assert len(packed) < LIMITS["limit_bytes"]
    server.next_replies.append(Reply(body=packed, headers=[("Content-Encoding", "gzip")]))

    with pytest.raises(CallFailed, match="far longer"):
        send("GET", server.url, **LIMITS)
