"""Secrets that must be used again, and so are encrypted and not hashed.

The stored form is a Fernet token. Its key is derived from the installation's secret key, which is not in the database.
"""

import base64
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac

from buildings.outbound.failures import CallFailed

if TYPE_CHECKING:
    from cryptography.fernet import Fernet


class UnreadableSecret(CallFailed):
    """It was saved under another secret key."""


@dataclass(frozen=True, repr=False)
class Secret:
    """It stays encrypted until `reveal`, so no page, log or traceback can show it by accident."""

    token: str = ""

    @classmethod
    def of(cls, text: str) -> Self:
        return cls(_cipher().encrypt(text.encode()).decode() if text else "")

    def reveal(self) -> str:
        if not self.token:
            return ""
        from cryptography.fernet import InvalidToken

        try:
            return _cipher().decrypt(self.token).decode()
        except InvalidToken:
            raise UnreadableSecret(
                "A saved secret cannot be read, because the installation's secret key has changed. "
                "Restore that key, or enter the secret again."
            ) from None

    def __bool__(self) -> bool:
        return bool(self.token)

    def __repr__(self) -> str:
        return "[secret]" if self else ""


def _cipher() -> "Fernet":
    from cryptography.fernet import Fernet  # Most processes never need it.

    key = salted_hmac("flexdesk.secrets", "", secret=str(settings.SECRET_KEY), algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))


if TYPE_CHECKING:
    _Field = models.Field[Secret, Secret]
else:
    _Field = models.Field


class SecretField(_Field):
    """A column that reads and writes a Secret. Forms leave it out."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs | {"editable": False, "blank": True, "default": Secret})

    def get_internal_type(self) -> str:
        return "TextField"

    def get_prep_value(self, value: Secret) -> str:
        return value.token

    def from_db_value(self, value: str | None, *_: object) -> Secret:
        return Secret(value or "")

    def to_python(self, value: Secret | str) -> Secret:
        return value if isinstance(value, Secret) else Secret(value)

    def value_to_string(self, obj: models.Model) -> str:
        return self.get_prep_value(self.value_from_object(obj))
