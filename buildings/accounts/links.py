"""Single-use links with which a person chooses a password, or the first admin makes their account."""

import secrets
from datetime import datetime, timedelta

from django.db import transaction
from django.utils.crypto import salted_hmac

from buildings.accounts.models import Link
from buildings.audit.log import act_as, record
from buildings.audit.models import Entry
from buildings.errors import InputError
from buildings.portfolio.models import Role, User
from buildings.portfolio.people import add_user, digest_of

FIRST_ADMIN_LIFETIME = timedelta(days=1)
_USED = "This link has just been used."


@transaction.atomic
def password_path(user: User, expires_at: datetime, now: datetime) -> str:
    if not user.is_active:
        raise InputError(
            f"{user.username} is disabled. An admin can allow them to sign in, under Admin, People."
        )
    Link.objects.filter(expires_at__lte=now).delete()
    record(Entry.Action.ADDED, "password link", user.username)
    return f"/password/choose/{_new_token(user, expires_at)}/"


def void_links_of(user: User) -> None:
    Link.objects.filter(user=user).delete()


def holder_of(token: str, now: datetime) -> User | None:
    """Return nobody if the link is unknown, used or expired, or its person's password or address has changed."""
    link = Link.objects.select_related("user").filter(pk=digest_of(token), expires_at__gt=now).first()
    if link and link.user and link.user.is_active and link.seal == _seal(link.user):
        return link.user
    return None


@transaction.atomic
def choose_password(token: str, password: str, now: datetime) -> User:
    """It ends the person's sessions and other links, signs nobody in, and leaves any second factor as it is."""
    user = holder_of(token, now)
    if not (user and Link.objects.filter(pk=digest_of(token)).delete()[0]):  # Of two at once, only one does.
        raise InputError(_USED)
    act_as(user.username)
    user.set_password(password)
    user.save(update_fields=["password"])
    return user


def has_admin() -> bool:
    return User.objects.filter(role=Role.ADMIN).exists()


def first_admin_path(now: datetime) -> str:
    """Earlier ones go on working, since each of several web servers prints its own."""
    Link.objects.filter(expires_at__lte=now).delete()
    return f"/welcome/{_new_token(None, now + FIRST_ADMIN_LIFETIME)}/"


def opens_first_admin(token: str, now: datetime) -> bool:
    return (
        Link.objects.filter(pk=digest_of(token), user=None, expires_at__gt=now).exists() and not has_admin()
    )


@transaction.atomic
def add_first_admin(token: str, username: str, *, password: str, email: str, now: datetime) -> User:
    every_link = Link.objects.filter(user=None)
    list(every_link.order_by("pk").select_for_update())  # Of two at once, the second finds its link gone.
    if not opens_first_admin(token, now):
        raise InputError(_USED)
    every_link.delete()
    act_as(username)
    return add_user(username, role=Role.ADMIN, password=password, email=email)


def _new_token(user: User | None, expires_at: datetime) -> str:
    token = secrets.token_hex(20)
    Link.objects.create(
        digest=digest_of(token), user=user, seal=_seal(user) if user else "", expires_at=expires_at
    )
    return token


def _seal(user: User) -> str:
    return salted_hmac(
        "flexdesk.password-link", f"{user.password}:{user.email}", algorithm="sha256"
    ).hexdigest()
