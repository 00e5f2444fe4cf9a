"""The outside world's two ends: a caller who tries until there is an answer, and a receiver of webhooks."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from typing import Any

import requests

from benchmarks.errors import BenchmarkError
from benchmarks.serving import PATIENCE_SECONDS

_RETRY_SECONDS = 0.3
_ANSWER_SECONDS = 0.4  # So that the relay can die between sending a message and marking it.


class Client:
    """For one thread."""

    def __init__(self, site_url: Callable[[], str], token: str, stop: Event) -> None:
        self._site_url, self._token, self._stop = site_url, token, stop
        self._session = requests.Session()
        self._session.trust_env = False  # No proxy.
        self.is_writing = False
        self.broken_count = 0  # Of requests that were sent, and got no answer or a 5xx.

    def call(self, path: str, body: dict[str, Any], key: str = "") -> Any:
        headers = {"Authorization": f"Bearer {self._token}"} | ({"Idempotency-Key": key} if key else {})
        return self._request("POST", f"/api/v1/{path}", json=body, headers=headers).json()

    def page(self, path: str) -> str:
        return self._request("GET", path).text

    def submit(self, path: str, fields: dict[str, str], **options: Any) -> str:
        """Return where the form leads."""
        fields = fields | {"csrfmiddlewaretoken": self._session.cookies["csrftoken"]}
        response = self._request("POST", path, data=fields, **options)
        if not response.is_redirect:
            raise BenchmarkError(f"The form at {path} was refused.\n{response.text}")
        return response.headers["Location"]

    def _request(self, method: str, path: str, **options: Any) -> requests.Response:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            if url := self._site_url():
                self.is_writing = method == "POST"
                response = self._try(method, url + path, **options)
                self.is_writing = False
                if response is None or response.status_code >= 500:
                    self.broken_count += 1
                elif response.ok:
                    return response
                else:
                    raise BenchmarkError(f"{method} {path} gave {response.status_code}: {response.text}")
            if self._stop.wait(_RETRY_SECONDS):
                break
        raise BenchmarkError(f"{method} {path} was never answered.")

    def _try(self, method: str, url: str, **options: Any) -> requests.Response | None:
        with suppress(requests.RequestException):
            return self._session.request(
                method, url, timeout=PATIENCE_SECONDS, allow_redirects=False, **options
            )
        return None


class Receiver(ThreadingHTTPServer):
    """On loopback, for as long as the process lives. It keeps each webhook's body, with its path as `to`."""

    def __init__(self, received: list[dict[str, Any]]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.received = received
        self.unanswered: list[dict[str, Any]] = []
        self.url = f"http://127.0.0.1:{self.server_port}"
        Thread(target=self.serve_forever, daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    server: Receiver

    def do_POST(self) -> None:
        with suppress(OSError, json.JSONDecodeError):  # The relay has been killed.
            body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))))
            body["to"] = self.path.strip("/")
            self.server.received.append(body)
            self.server.unanswered.append(body)
            time.sleep(_ANSWER_SECONDS)
            self.server.unanswered.remove(body)
            self.send_response(204)
            self.end_headers()

    def log_message(self, *_: Any) -> None:
        pass
