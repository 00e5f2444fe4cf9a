"""Who is calling, and whether they have called too often."""

from datetime import datetime

from django.conf import settings
from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from buildings.portfolio.models import ApiToken, User
from buildings.portfolio.people import find_token, note_use, refusal_of
from portal.api import rates
from portal.api.errors import ApiError
from portal.client_address import address_of

_limiter = rates.Limiter()


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken]:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() != "bearer":
            raise ApiError("unauthenticated", "Send a token, in the header `Authorization: Bearer TOKEN`.")
        now, address = timezone.now(), address_of(request)
        token = _token(secret.strip(), address, now)
        if refusal := refusal_of(token, now):
            raise ApiError("unauthenticated", refusal)
        limit = settings.API_REQUESTS_PER_MINUTE
        if not _limiter.admits(f"token {token.pk} {token.prefix}", limit, now):
            detail = f"A token may make {limit:,} requests a minute. Wait for the next."
            raise ApiError("rate_limited", detail, wait_seconds=rates.seconds_to_wait(now))
        note_use(token, address, now)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def _token(secret: str, address: str, now: datetime) -> ApiToken:
    """Past the limit, even a right guess is refused. Not so a token that is new or is used from that address,
    or one guesser behind a proxy would shut everyone out."""
    token, caller = find_token(secret), f"guesses {address}"
    if token and token.used_from in ("", address):
        return token
    if rates.count_of(caller, now) >= settings.API_GUESSES_PER_MINUTE:
        detail = "Too many unknown tokens have come from this address. Wait for the next minute."
        raise ApiError("too_many_guesses", detail, wait_seconds=rates.seconds_to_wait(now))
    if token is None:
        rates.add_to_count(caller, 1, now)
        raise ApiError("unauthenticated", "This token is unknown.")
    return token
