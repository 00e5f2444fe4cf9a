"""These only sort addresses. Nothing connects to them."""

from ipaddress import ip_address, ip_network

import pytest
from django.core.exceptions import ImproperlyConfigured

from buildings.outbound.addresses import is_allowed
from portal.environment import networks

NOT_PUBLIC = """
    0.0.0.0 127.0.0.1 127.8.9.1 10.0.0.1 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 192.0.0.192 198.18.0.1
    224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fd00::1 fec0::1 ff02::1 ff0e::1 2001:db8::1
    ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:a00:1::1 2001::1
"""


@pytest.mark.parametrize("address", NOT_PUBLIC.split())
def test_an_address_that_is_not_public_is_refused(address):
    assert not is_allowed(ip_address(address), [])


@pytest.mark.parametrize(
    "address", ["93.184.216.34", "2606:2800::1", "::ffff:93.184.216.34", "64:ff9b::5db8:d822"]
)
def test_a_public_address_is_allowed(address):
    assert is_allowed(ip_address(address), [])


def test_the_deployment_allows_only_what_it_names():
    allowed = [ip_network("10.1.0.0/16")]

    assert is_allowed(ip_address("10.1.2.3"), allowed)
    assert is_allowed(ip_address("::ffff:10.1.2.3"), allowed)
    assert not is_allowed(ip_address("10.2.0.1"), allowed)


def test_a_mistyped_network_stops_the_start(monkeypatch):
    monkeypatch.setenv("NETWORKS", "127.0.0.1, intranet")

    with pytest.raises(ImproperlyConfigured, match=r"NETWORKS must list .*intranet"):
        networks("NETWORKS")
