"""Signatures on stored pickles. A pickle can run code, so only one that this installation signed is opened."""

from django.utils.crypto import constant_time_compare, salted_hmac

_SIGNATURE_BYTES = 32


class BadSignature(ValueError):
    """It was signed for another key, or with another secret, or has been changed."""


def signed(key: str, payload: bytes) -> bytes:
    return _signature(key, payload) + payload


def verified(key: str, blob: bytes) -> bytes:
    """Return the payload, or raise BadSignature."""
    signature, payload = blob[:_SIGNATURE_BYTES], blob[_SIGNATURE_BYTES:]
    if not constant_time_compare(signature, _signature(key, payload)):
        raise BadSignature
    return payload


def _signature(key: str, payload: bytes) -> bytes:
    return salted_hmac(key, payload, algorithm="sha256").digest()
