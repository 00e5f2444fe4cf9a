"""Checking that a message is the server's own."""

from datetime import timedelta
from threading import Lock

from openleadr import messaging
from openleadr.errors import FingerprintMismatch

from buildings.openadr.v2.elements import Element
from buildings.outbound.failures import CallFailed

# The library's five seconds would refuse a server whose clock is a little behind.
messaging.REPLAY_PROTECT_MAX_TIME_DELTA = timedelta(minutes=1)
_verifier = Lock()  # The library has one for the whole process.


def verify(root: Element, fingerprint: str) -> None:
    if root.find("{*}Signature") is None:
        raise CallFailed("The server's reply is not signed. If it never signs, remove its fingerprint.")
    if len(root.findall(".//{*}oadrSignedObject")) != 1:  # Or one could be verified, and another read.
        raise CallFailed("The server's reply holds more than its signature covers.")
    try:
        with _verifier:
            messaging.validate_xml_signature(root, cert_fingerprint=fingerprint)
    except FingerprintMismatch:
        raise CallFailed("The reply is signed with a certificate that has another fingerprint.") from None
    except Exception:  # Three libraries take part, each with errors of its own.
        raise CallFailed(
            "The reply's signature is wrong, has been used before, or is over a minute old. Check the clocks."
        ) from None
