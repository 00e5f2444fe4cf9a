"""Calls to a version 3 server: tokens, errors and paging."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError

from buildings.openadr import tls
from buildings.openadr.models import Connection
from buildings.outbound import http
from buildings.outbound.addresses import keeps_secrets, validate_web_address
from buildings.outbound.failures import CallFailed, fit_to_show

Json = dict[str, Any]

LIMIT_SECONDS = 20.0
PAGE_SIZE = 50
MOST_PAGES = 200
_LIMIT_BYTES = 10_000_000
_MOST_LISTED_BYTES = 30_000_000
_RENEW_EARLY = timedelta(seconds=60)


class Refused(CallFailed):
    """The server answered, and not with success."""

    def __init__(self, text: str, reply: http.Reply) -> None:
        super().__init__(text)
        self.status, self.retry_after = reply.status, reply.retry_after


class NoToken(CallFailed):
    """Never a Refused, so that a 404 from the token address is not taken for the call's own."""


@dataclass
class Listing:
    by_id: dict[str, Json]
    is_whole: bool
    nameless_count: int = 0


class Api:
    def __init__(self, connection: Connection, clock: Callable[[], datetime]) -> None:
        self.connection, self.is_3_1 = connection, connection.version == Connection.Version.V3_1
        self._clock, self._base, self._tls = clock, connection.url.rstrip("/"), tls.context_of(connection)
        self._secret, self._token = connection.client_secret.reveal(), ""
        self._renew_at: datetime | None = None

    def call(self, method: str, path: str, **parts: Any) -> Any:
        return _parsed(self._authorised(method, path, **parts), f"{method} {path}")

    def listing(self, path: str, **filters: Any) -> Listing:
        found, size_bytes = Listing({}, is_whole=False), 0
        for page in range(MOST_PAGES):
            reply = self._authorised(
                "GET", path, params=filters | {"skip": page * PAGE_SIZE, "limit": PAGE_SIZE}
            )
            items, count = _parsed(reply, f"GET {path}"), len(found.by_id)
            if not isinstance(items, list):
                raise CallFailed(f"The reply to GET {path} is not a list. Check the address and the version.")
            named = [each for each in items if isinstance(each, dict) and isinstance(each.get("id"), str)]
            found.by_id |= {each["id"]: each for each in named}
            found.nameless_count += len(items) - len(named)
            found.is_whole, size_bytes = len(items) < PAGE_SIZE, size_bytes + len(reply.body)
            if found.is_whole or len(found.by_id) == count or size_bytes > _MOST_LISTED_BYTES:
                break
        return found

    def _authorised(self, method: str, path: str, **parts: Any) -> http.Reply:
        is_fresh = self._renew_if_due()
        reply = self._send(method, self._base + path, self._token, **parts)
        # 3.0 has no 401, so an expired token shows as 403.
        if self._token and not is_fresh and reply.status in ((401,) if self.is_3_1 else (401, 403)):
            self._token = ""
            self._renew_if_due()
            reply = self._send(method, self._base + path, self._token, **parts)
        if not 200 <= reply.status < 300:
            raise self._refusal(f"{method} {path}", reply)
        return reply

    def _renew_if_due(self) -> bool:
        """With no client id, the server is open, or goes by the client certificate."""
        now = self._clock()
        if not self.connection.client_id or (self._token and not (self._renew_at and self._renew_at <= now)):
            return False
        form = {
            "grant_type": "client_credentials",
            "client_id": self.connection.client_id,
            "client_secret": self._secret,
        } | ({"scope": self.connection.scope} if self.connection.scope else {})
        reply = self._send("POST", self._token_url(), data=form)
        if reply.status != 200:
            raise NoToken(str(self._refusal("the request for a token", reply)))
        granted = _object(reply)
        token, seconds = granted.get("access_token"), str(granted.get("expires_in"))
        if not (isinstance(token, str) and token and token.isascii() and token.isprintable()):
            raise NoToken("The server's reply holds no token. Check the token address.")
        life = timedelta(seconds=int(seconds[:9])) if seconds.isdecimal() else None
        self._token, self._renew_at = token, now + life - min(_RENEW_EARLY, life / 2) if life else None
        return True

    def _token_url(self) -> str:
        if self.connection.token_url:
            return self.connection.token_url
        reply = self._send("GET", f"{self._base}/auth/server") if self.is_3_1 else None
        named = _object(reply).get("tokenURL") if reply and reply.status == 200 else None
        if not (named and isinstance(named, str)):
            return f"{self._base}/auth/token"
        try:
            validate_web_address(named)
        except ValidationError:
            raise NoToken("The token address that the server names is unusable. Enter one.") from None
        if not keeps_secrets(named):
            raise NoToken(
                "The token address that the server names is not encrypted. Enter one with https://."
            )
        return named

    def _send(self, method: str, url: str, token: str = "", **parts: Any) -> http.Reply:
        headers = {"Accept": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
        limits: Json = {"limit_seconds": LIMIT_SECONDS, "limit_bytes": _LIMIT_BYTES}
        return http.send(method, url, tls=self._tls, headers=headers, **limits, **parts)

    def _refusal(self, what: str, reply: http.Reply) -> Refused:
        problem = _object(reply)
        words = [problem.get(name) for name in ("title", "detail", "error", "error_description")]
        detail = fit_to_show(": ".join(str(each) for each in words if each), self._secret, self._token)
        return Refused(f"The server answered {what} with status {reply.status}. {detail}".strip(), reply)


def _parsed(reply: http.Reply, what: str) -> Any:
    try:
        return json.loads(reply.body)
    except (ValueError, RecursionError):
        raise CallFailed(f"The reply to {what} is not JSON. Check the address and the version.") from None


def _object(reply: http.Reply) -> Json:
    try:
        found = _parsed(reply, "")
    except CallFailed:
        return {}
    return found if isinstance(found, dict) else {}
