"""Behind a TLS proxy: who is really calling, and whether by HTTPS."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

Respond = Callable[[HttpRequest], HttpResponseBase]
_SCHEME = "HTTP_X_FORWARDED_PROTO"


def proxy_middleware(respond: Respond) -> Respond:
    """Make REMOTE_ADDR the client's address, so that nothing else need read a forwarding header."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        peer = _parsed(request.META.get("REMOTE_ADDR", ""))
        if peer and _is_proxy(peer):
            request.META["REMOTE_ADDR"] = str(_client(peer, request.META.get("HTTP_X_FORWARDED_FOR", "")))
            request.META.setdefault(_SCHEME, "https")  # Or a proxy that does not say would redirect for ever.
        else:
            request.META.pop(_SCHEME, None)
        return respond(request)

    return middleware


def _client(peer: IPv4Address | IPv6Address, forwarded_for: str) -> IPv4Address | IPv6Address:
    """Each proxy appends its caller. Whatever stands before the first stranger, that stranger wrote."""
    caller = peer
    for hop in map(_parsed, reversed(forwarded_for.split(","))):
        if hop is None or not _is_proxy(caller):
            break
        caller = hop
    return caller


def _is_proxy(address: IPv4Address | IPv6Address) -> bool:
    return any(address in network for network in settings.PROXIES)


def _parsed(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    if text.startswith("["):  # Some proxies add the port.
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
