"""A request that is sent again with its Idempotency-Key makes nothing more."""

import hashlib
import json
import re
from collections.abc import Callable

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from buildings.portfolio.models import IdempotencyKey, User
from portal.api.errors import ApiError

HEADER = "Idempotency-Key"
_KEY = "^[ -~]{1,255}$"
PARAMETER = OpenApiParameter(
    HEADER,
    location=OpenApiParameter.HEADER,
    pattern=_KEY,
    description="The same key and body give the same event again. The same key with another body is a 409.",
)


@transaction.atomic
def made_once(request: Request, user: User, make: Callable[[], int]) -> int:
    """Return the id of what was made. The key is kept only if that succeeds."""
    key = request.headers.get(HEADER)
    if key is None:
        return make()
    if not re.fullmatch(_KEY, key):
        raise ValidationError({HEADER: "Give from 1 to 255 printable ASCII characters."})
    fingerprint = hashlib.sha256(
        json.dumps([request.path, request.data], sort_keys=True).encode()
    ).hexdigest()
    # Of two at once, the second waits here for the first to commit.
    record, _ = IdempotencyKey.objects.get_or_create(
        user=user, key=key, defaults={"fingerprint": fingerprint}
    )
    if record.fingerprint != fingerprint:
        raise ApiError(
            "idempotency_key_reused", f"This {HEADER} came before with another body. Use a new key."
        )
    if record.made_id is None:
        record.made_id = make()
        record.save(update_fields=["made_id"])
    return record.made_id
