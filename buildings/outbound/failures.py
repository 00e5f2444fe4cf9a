"""Why a call failed, in words that may be shown and logged."""

from urllib.parse import quote, quote_plus

_MAX_LENGTH = 200


class CallFailed(Exception):
    """There was no usable answer. The message holds no secret."""


class AddressRefused(CallFailed):
    """The address is not public, and the deployment does not allow it."""


def fit_to_show(text: str, *secrets: str) -> str:
    """A server may quote a secret back, or send text that no database will hold."""
    text = " ".join("".join(char for char in text if char.isprintable() or char.isspace()).split())
    for secret in filter(None, secrets):
        for spelling in (secret, quote(secret, safe=""), quote_plus(secret)):
            text = text.replace(spelling, "[secret]")
    return text[:_MAX_LENGTH]
