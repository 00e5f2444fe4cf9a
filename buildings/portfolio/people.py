"""Adding people and giving them API tokens."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import datetime

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from buildings.errors import InputError
from buildings.portfolio.models import ApiToken, Building, Role, User


@transaction.atomic
def add_user(username: str, *, role: str, password: str, sites: Sequence[str] = ()) -> User:
    user = User(username=username, role=role)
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


def issue_token(user: User, *, now: datetime, name: str = "") -> str:
    """Return a new token. It cannot be read again."""
    token = f"fd_{secrets.token_hex(24)}"
    ApiToken.objects.create(user=user, name=name, prefix=token[:9], digest=_digest(token), created_at=now)
    return token


def user_with_token(token: str) -> User | None:
    return User.objects.filter(tokens__digest=_digest(token), is_active=True).first()


def _digest(token: str) -> str:
    # A fast hash is enough for 192 random bits.
    return hashlib.sha256(token.encode()).hexdigest()
