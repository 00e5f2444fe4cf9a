"""One message to the server, and its reply."""

from typing import Any
from uuid import uuid4
from xml.sax.saxutils import escape

from openleadr.messaging import create_message

from buildings.openadr import tls
from buildings.openadr.models import Connection
from buildings.openadr.v2 import elements, signatures
from buildings.openadr.v2.elements import Element, Unreadable
from buildings.outbound import http
from buildings.outbound.failures import CallFailed, fit_to_show

LIMIT_SECONDS = 20
LIMIT_BYTES = 4_000_000
_NOT_REGISTERED = "463"
_ADVICE = {
    401: " Check the client certificate.",
    403: " Check the client certificate, and whether messages must be signed.",
    404: " Check the address, which usually ends in /OpenADR2/Simple/2.0b.",
}


class Refused(CallFailed):
    """The server understood the message and said no, so sending it again will not help."""


class NotRegistered(CallFailed):
    """The server wants a new registration."""


class Server:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._tls = tls.context_of(connection)

    @property
    def ven_id(self) -> str:
        return self.connection.memory.get("ven_id") or self.connection.ven_id

    def send(self, service: str, kind: str, **content: Any) -> Element | None:
        """Return the reply's message, or None for an empty reply. Raise CallFailed for any other."""
        reply = http.send(
            "POST",
            f"{self.connection.url.rstrip('/')}/{service}",
            data=self._written(kind, {"ven_id": self.ven_id or None, "request_id": uuid4().hex} | content),
            headers={"Content-Type": "application/xml"},
            tls=self._tls,
            limit_seconds=LIMIT_SECONDS,
            limit_bytes=LIMIT_BYTES,
        )
        if reply.status // 100 == 3:
            raise CallFailed("The server redirects, which is not followed. Give its final address.")
        if reply.status // 100 != 2:
            raise CallFailed(
                f"The server answered {kind} with HTTP {reply.status}.{_ADVICE.get(reply.status, '')}"
            )
        if not reply.body.strip():
            return None
        message = self._opened(reply.body)
        _raise_refusal(kind, message)
        return message

    def ask(self, service: str, kind: str, **content: Any) -> Element:
        if (message := self.send(service, kind, **content)) is None:
            raise Unreadable(f"The server's answer to {kind} is empty. Check the address and the version.")
        return message

    def _written(self, kind: str, content: dict[str, Any]) -> bytes:
        if not self.connection.signs_messages:
            return create_message(kind, **_escaped(content)).encode()
        certificate, key = self.connection.certificate.reveal(), self.connection.private_key.reveal()
        try:
            return create_message(kind, certificate.encode(), key.encode(), **_escaped(content)).encode()
        except Exception:  # Its words are not passed on, since it has seen the key.
            raise CallFailed(
                "The message could not be signed. That needs an RSA or elliptic-curve key."
            ) from None

    def _opened(self, body: bytes) -> Element:
        root = elements.parse(body)
        messages = root.findall("{*}oadrSignedObject/*")
        if elements.name_of(root) != "oadrPayload" or len(messages) != 1:
            raise Unreadable("The reply is not OpenADR 2.0b. Check the address and the version.")
        if self.connection.vtn_fingerprint:
            signatures.verify(root, self.connection.vtn_fingerprint)
        return messages[0]


def response_to(request_id: str, code: int = 200, description: str = "OK") -> dict[str, Any]:
    return {"request_id": request_id, "response_code": code, "response_description": description}


def _raise_refusal(kind: str, message: Element) -> None:
    if elements.name_of(message) == "oadrRequestReregistration":
        raise NotRegistered("The server asks for a new registration.")
    code = elements.text(message, "eiResponse/responseCode")
    if code and not code.startswith("2"):
        words = fit_to_show(f"{code} {elements.text(message, 'eiResponse/responseDescription')}").rstrip(".")
        error = NotRegistered if code == _NOT_REGISTERED else CallFailed if code.startswith("5") else Refused
        raise error(f"The server refused {kind}: {words}.")


def _escaped(value: Any) -> Any:
    """The library's templates put text in as it comes, and drop its line breaks."""
    if isinstance(value, dict):
        return {name: _escaped(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_escaped(each) for each in value]
    if isinstance(value, str):
        return escape("".join(char if char.isprintable() else " " for char in value))
    return value
