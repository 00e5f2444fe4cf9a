"""A POST of JSON, signed by the Standard Webhooks scheme (standardwebhooks.com)."""

import base64
import hmac
import json
import secrets
from datetime import datetime

from buildings.notifications.facts import stamp
from buildings.notifications.letters import letter_of
from buildings.notifications.models import Channel, Message
from buildings.notifications.transports.refusals import refusal_in
from buildings.outbound import http

LIMIT_SECONDS = 15
_LIMIT_BYTES = 1_000_000
_KEY_PREFIX = "whsec_"


def new_key() -> str:
    return _KEY_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def signature(key: str, message_id: str, seconds: int, body: bytes) -> str:
    signed = f"{message_id}.{seconds}.".encode() + body
    digest = hmac.digest(base64.b64decode(key.removeprefix(_KEY_PREFIX)), signed, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def send(message: Message, channel: Channel, site_address: str, now: datetime) -> str:
    letter, message_id, seconds = letter_of(message), str(message.key), int(now.timestamp())
    payload = {
        "id": message_id,
        "type": message.kind,
        "timestamp": stamp(message.queued_at),
        "subject": letter.subject,
        "url": site_address + letter.path if site_address else None,
        "data": message.facts,
    }
    body = json.dumps(payload).encode()
    headers = {
        "Content-Type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(seconds),
        "webhook-signature": signature(channel.signing_key.reveal(), message_id, seconds, body),
    }
    address = channel.address.reveal()
    reply = http.send(
        "POST", address, limit_seconds=LIMIT_SECONDS, limit_bytes=_LIMIT_BYTES, data=body, headers=headers
    )
    if reply.status // 100 != 2:
        raise refusal_in(reply)
    return f"The receiver answered {reply.status}."
