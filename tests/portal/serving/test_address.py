import socket
from argparse import ArgumentTypeError

import pytest

from buildings.errors import InputError
from portal.serving.address import LOOPBACK, host_names, port_number, reserve, start_listening


@pytest.mark.parametrize("text", ["-1", "65536", "http", "80.5", ""])
def test_what_is_no_port_is_refused(text):
    with pytest.raises(ArgumentTypeError, match="is not a port"):
        port_number(text)


def test_what_is_no_host_is_refused():
    with pytest.raises(InputError, match="is unknown"):
        reserve("a..b", 0)


def test_a_port_is_held_before_it_is_served():
    with reserve(LOOPBACK, 0) as listener, pytest.raises(InputError, match="already in use"):
        reserve(LOOPBACK, listener.getsockname()[1])


def test_a_port_can_be_served_again_at_once():
    with reserve(LOOPBACK, 0) as listener:
        address = listener.getsockname()
        start_listening(listener)
        with socket.create_connection(address):
            listener.accept()[0].close()  # The side that closes first lingers.

    with reserve(*address) as again:
        start_listening(again)
        assert again.getsockname() == address


def test_the_host_that_was_asked_for_is_allowed_by_name_and_number():
    with reserve("localhost", 0) as listener:
        assert host_names(listener, "localhost") == ["localhost", LOOPBACK]
