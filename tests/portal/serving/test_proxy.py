"""FLEXDESK_PROXIES, the one setting for a site behind a TLS proxy."""

from ipaddress import ip_network

import pytest
from django.http import HttpResponse

from portal.serving.proxy import proxy_middleware
from tests.portal.serving.installation import Installation


@pytest.fixture
def seen(rf, settings):
    settings.PROXIES = [ip_network("10.0.0.0/24")]
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")

    def request_from(peer, **headers):
        request = rf.get("/", REMOTE_ADDR=peer, headers=headers)
        proxy_middleware(lambda request: HttpResponse())(request)
        return request

    return request_from


@pytest.mark.parametrize(
    ("peer", "forwarded_for", "client"),
    [
        ("10.0.0.1", "203.0.113.7", "203.0.113.7"),
        ("10.0.0.1", "198.51.100.1, 203.0.113.7", "203.0.113.7"),
        ("10.0.0.1", "10.0.0.9, 203.0.113.7, 10.0.0.2", "203.0.113.7"),
        ("::ffff:10.0.0.1", "203.0.113.7:4711", "203.0.113.7"),
        ("10.0.0.1", "[2001:db8::7]:4711", "2001:db8::7"),
        ("10.0.0.1", "2001:db8::7", "2001:db8::7"),
        ("10.0.0.1", "203.0.113.7, unknown", "10.0.0.1"),
        ("10.0.0.1", "", "10.0.0.1"),
        ("198.51.100.1", "203.0.113.7", "198.51.100.1"),
    ],
)
def test_only_a_proxy_is_believed_about_who_called(seen, peer, forwarded_for, client):
    assert seen(peer, x_forwarded_for=forwarded_for).META["REMOTE_ADDR"] == client


def test_only_a_proxy_is_believed_about_https(seen):
    assert seen("10.0.0.1", x_forwarded_proto="https").is_secure()
    assert seen("10.0.0.1").is_secure()
    assert not seen("10.0.0.1", x_forwarded_proto="http").is_secure()
    assert not seen("198.51.100.1", x_forwarded_proto="https").is_secure()


def test_with_a_proxy_djangos_deployment_checks_are_clean(tmp_path):
    installation = Installation(tmp_path, FLEXDESK_PROXIES="127.0.0.1")

    assert "no issues (0 silenced)" in installation.run("check", "--deploy", "--fail-level", "WARNING")
