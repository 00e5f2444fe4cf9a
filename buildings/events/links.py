"""The link by which one person answers one call without signing in.

It holds two ids and their signature. All else is checked when it is used, so it lasts as long as the event
does, however that is amended, and no longer than the person's right to the building.
"""

from datetime import datetime

from django.core.signing import Signer
from django.utils.crypto import constant_time_compare

from buildings.events.models import Call
from buildings.events.visibility import visible_calls
from buildings.portfolio.models import User

_SALT = "flexdesk.answer-link"
_LONGEST_ID = 18  # Digits that fit the databases' integers.


def answer_path(call: Call, user: User) -> str:
    """Return the link's path. It makes no query, and reads only `call.pk`, `user.pk` and `user.email`."""
    return f"/answer/{_token(call.pk, user)}/"  # `reverse` would load every view into the relay.


def call_and_person(token: str) -> tuple[Call, User] | None:
    """Return nothing if the token is not ours, or its person may no longer see the call."""
    ids = token.split("-", 2)[:2]
    if len(ids) < 2 or not all(each.isdecimal() and len(each) <= _LONGEST_ID for each in ids):
        return None
    call_id, user_id = map(int, ids)
    user = User.objects.filter(pk=user_id).first()
    if user is None or not constant_time_compare(token, _token(call_id, user)):
        return None
    call = visible_calls(user).select_related("event__programme", "building").filter(pk=call_id).first()
    return (call, user) if call else None


def has_expired(call: Call, now: datetime) -> bool:
    return call.event.end <= now


def _token(call_id: int, user: User) -> str:
    # The address is signed too: correcting a wrong one voids the links that went to it.
    signature = Signer(salt=_SALT).signature(f"{call_id}:{user.pk}:{user.email}")
    return f"{call_id}-{user.pk}-{signature}"
