"""One HTTP request, within the guard and a size limit."""

import os
import ssl
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import HTTPError, ReadTimeoutError

from buildings.outbound.failures import CallFailed
from buildings.outbound.guard import guarded

_LONGEST_WAIT = timedelta(days=1)


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes

    @property
    def retry_after(self) -> timedelta:
        seconds = self.headers.get("Retry-After", "")
        return min(timedelta(seconds=int(seconds[:9])), _LONGEST_WAIT) if seconds.isdecimal() else timedelta()


def send(
    method: str,
    url: str,
    *,
    limit_seconds: float,
    limit_bytes: int,
    tls: ssl.SSLContext | None = None,
    **parts: Any,
) -> Reply:
    """Return the reply, whatever its status, or raise CallFailed. `parts` are those of `requests.Request`.

    No redirect is followed, since it would carry secrets along. No proxy is used, since it would hide the address.
    """
    adapter = _Adapter(tls)
    try:
        with guarded(limit_seconds):
            request = requests.Request(method, url, **parts).prepare()
            request.headers.setdefault("User-Agent", "Flexdesk")
            request.headers.setdefault("Accept-Encoding", "gzip")
            verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
            with adapter.send(request, stream=True, timeout=limit_seconds, verify=verify) as response:
                return Reply(response.status_code, response.headers, _body(response, limit_bytes))
    # The libraries' own words may quote an address or a header, so they are not passed on.
    except (requests.Timeout, ReadTimeoutError):
        raise CallFailed(f"There was no answer within {limit_seconds:g} seconds.") from None
    except requests.exceptions.SSLError:
        raise CallFailed(
            "No secure connection could be made. Check the address and the certificates."
        ) from None
    except (OSError, HTTPError, ValueError):
        raise CallFailed("The connection failed. Check the address and the network.") from None
    finally:
        adapter.close()


def _body(response: requests.Response, limit_bytes: int) -> bytes:
    body = bytearray()
    while chunk := response.raw.read1(65_536, decode_content=True):
        body += chunk
        if len(body) > limit_bytes:
            raise CallFailed("The reply is far longer than was asked for.")
    return bytes(body)


class _Adapter(HTTPAdapter):
    """With a context, that alone decides whom to trust and which certificate to show."""

    def __init__(self, tls: ssl.SSLContext | None) -> None:
        self._tls = tls
        super().__init__()

    def build_connection_pool_key_attributes(self, *args: Any, **kwargs: Any) -> Any:
        host, options = super().build_connection_pool_key_attributes(*args, **kwargs)
        return host, {"ssl_context": self._tls, "cert_reqs": self._tls.verify_mode} if self._tls else options

    def cert_verify(self, *args: Any, **kwargs: Any) -> None:
        if self._tls is None:
            super().cert_verify(*args, **kwargs)
