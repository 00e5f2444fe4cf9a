"""Sending a library's own `requests` calls by way of `outbound.http`.

Apprise takes no session from its caller. Left alone, it would read replies of any size, follow redirects,
use the machine's proxy and .netrc, and sleep for as long as a server told it to.
"""

import io
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from http import HTTPStatus
from typing import Any

import requests

from buildings.notifications.transports.refusals import refusal_in
from buildings.outbound import http
from buildings.outbound.failures import CallFailed

_LIMIT_BYTES = 1_000_000
_PARTS = ("params", "data", "json", "headers", "files", "auth", "cookies")

_current: ContextVar[Callable[..., requests.Response] | None] = ContextVar("detour", default=None)


@contextmanager
def detoured(limit_seconds: float) -> Iterator[list[http.Reply]]:
    """Cover this thread's calls in the block, and give the replies as they come."""
    replies: list[http.Reply] = []
    deadline = time.monotonic() + limit_seconds

    def request(method: str, url: str, **options: Any) -> requests.Response:
        if (left_seconds := round(deadline - time.monotonic(), 1)) <= 0:
            raise CallFailed(f"There was no answer within {limit_seconds:g} seconds.")
        parts = {name: options[name] for name in _PARTS if name in options}
        reply = http.send(method, url, limit_seconds=left_seconds, limit_bytes=_LIMIT_BYTES, **parts)
        replies.append(reply)
        if reply.status == HTTPStatus.TOO_MANY_REQUESTS:
            raise refusal_in(reply)
        response = requests.Response()  # Without the headers, which may ask for a wait.
        response.status_code, response.raw, response.encoding = reply.status, io.BytesIO(reply.body), "utf-8"
        return response

    _install()
    token = _current.set(request)
    try:
        yield replies
    finally:
        _current.reset(token)


@cache
def _install() -> None:
    usual = requests.Session.request

    def request(session: requests.Session, method: str, url: str, *more: Any, **options: Any) -> Any:
        detour = _current.get()
        return detour(method, url, **options) if detour else usual(session, method, url, *more, **options)

    requests.Session.request = request  # type: ignore[method-assign, assignment]
