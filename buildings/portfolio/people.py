"""Adding people and giving them API tokens."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from buildings.audit.changes import watching
from buildings.errors import InputError
from buildings.portfolio.access import visible_buildings
from buildings.portfolio.models import ApiToken, Building, Role, User

_USE_NOTED_EVERY = timedelta(minutes=15)  # Not at each request, or every read would be a write.


@transaction.atomic
def add_user(username: str, *, role: str, password: str, sites: Sequence[str] = (), email: str = "") -> User:
    user = User(username=username, role=role, email=email)
    user.set_password(password)
    if User.objects.filter(username=user.normalize_username(username)).exists():
        raise InputError(f"There is already a user named {username!r}. Choose another name.")
    try:
        user.full_clean()
        validate_password(password, user)
    except ValidationError as error:
        raise InputError(f"Cannot add {username!r}. {' '.join(error.messages)}") from error
    if sites and role != Role.OWNER:
        raise InputError(
            f"Only an owner has sites; the role {role} sees every building. Leave the sites out."
        )
    buildings = Building.objects.in_bulk(sites, field_name="site")
    if unknown := [site for site in sites if site not in buildings]:
        raise InputError(f"No building has the site id {unknown[0]!r}. Check the spelling, or load it first.")
    user.save()
    user.buildings.set(buildings.values())
    return user


def issue_token(
    user: User,
    *,
    now: datetime,
    name: str = "",
    scope: str = ApiToken.Scope.FULL,
    building: Building | None = None,
    expires_at: datetime | None = None,
) -> str:
    """Return a new token. It cannot be read again."""
    if (scope == ApiToken.Scope.READINGS) != (building is not None):
        raise InputError("A token that only sends readings needs a building, and no other takes one.")
    if building and not visible_buildings(user).filter(pk=building.pk).exists():
        raise InputError(f"{building} is not one of the buildings of {user}.")
    secret = f"fd_{secrets.token_hex(24)}"
    limits = {"scope": scope, "building": building, "expires_at": expires_at}
    user.tokens.create(name=name, prefix=secret[:9], digest=digest_of(secret), created_at=now, **limits)
    return secret


def find_token(secret: str) -> ApiToken | None:
    """Return it even if it no longer works: `refusal_of` says whether it does."""
    return ApiToken.objects.select_related("user", "building").filter(digest=digest_of(secret)).first()


def refusal_of(token: ApiToken, now: datetime) -> str:
    if token.revoked_at:
        return "This token has been revoked."
    if token.has_expired(now):
        return "This token has expired. Make a new one."
    return "" if token.user.is_active else "This token's person has been disabled."


def note_use(token: ApiToken, address: str, now: datetime) -> None:
    if token.used_at is None or token.used_at + _USE_NOTED_EVERY <= now:
        ApiToken.objects.filter(pk=token.pk).update(used_at=now, used_from=address)


def revoke_token(token: ApiToken, *, now: datetime) -> None:
    with watching(row := ApiToken.objects.filter(pk=token.pk)):
        row.filter(revoked_at=None).update(revoked_at=now)


def digest_of(secret: str) -> str:
    """What is kept of a token, a link or a recovery code. A fast hash is enough for 80 or more random bits."""
    return hashlib.sha256(secret.encode()).hexdigest()
