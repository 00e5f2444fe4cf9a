"""Getting a password link to its person. It begins with the saved address of the site, never with a request's."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q

from buildings.accounts import limits, links
from buildings.notifications.models import NotificationSettings
from buildings.notifications.outbox import send_email
from buildings.portfolio.models import User

INVITATION_LIFETIME = timedelta(days=7)
HANDED_RESET_LIFETIME = timedelta(days=1)
# As long as the limit's period: whoever uses up a person's requests leaves them a link that still works.
ASKED_RESET_LIFETIME = limits.RESETS.period

_INVITATION = (
    "You have been given an account on Flexdesk, with the username {username}. Choose your password here:"
)
_RESET = "A new password was asked for the Flexdesk account {username}. If you want one, choose it here:"


@dataclass(frozen=True)
class Offer:
    url: str  # Only a path, while the site's address is not saved.
    expires_at: datetime


def can_send_mail() -> bool:
    settings = NotificationSettings.current()
    return bool(settings.mail_host and settings.site_address)


@transaction.atomic
def new_offer(user: User, now: datetime) -> Offer:
    """Make an invitation or, for someone who has a password, a reset. It replaces their earlier links."""
    links.void_links_of(user)
    return _offer(user, HANDED_RESET_LIFETIME if user.has_usable_password() else INVITATION_LIFETIME, now)


@transaction.atomic
def invite(user: User, now: datetime) -> Offer | None:
    """E-mail a new link. If that cannot be done, return it for an admin to pass on."""
    offer = new_offer(user, now)
    if not (user.email and can_send_mail()):
        return offer
    _send(user, offer, now)
    return None


def ask_for_reset(name_or_email: str, *, address: str, now: datetime) -> None:
    """Nothing that it returns or raises depends on whether there is such an account."""
    limits.spend([limits.RESETS_BY_ADDRESS.on(address)], now)
    if not can_send_mail():
        return
    named = Q(username=name_or_email) | Q(email__iexact=name_or_email)
    for user in User.objects.filter(named, is_active=True).exclude(email=""):
        with suppress(limits.TooManyTries), transaction.atomic():
            limits.spend([limits.RESETS.on(user.pk, user.password)], now)
            _send(user, _offer(user, ASKED_RESET_LIFETIME, now), now)


def _offer(user: User, lifetime: timedelta, now: datetime) -> Offer:
    path = links.password_path(user, now + lifetime, now)
    return Offer(NotificationSettings.current().site_address + path, now + lifetime)


def _send(user: User, offer: Offer, now: datetime) -> None:
    subject, lead = (
        ("Choose a new Flexdesk password", _RESET)
        if user.has_usable_password()
        else ("Your Flexdesk account", _INVITATION)
    )
    closing = f"The link works once, until {offer.expires_at:%-d %b %Y, %H:%M} UTC. If you ignore it, nothing changes."
    text = "\n\n".join([lead.format(username=user.username), offer.url, closing])
    send_email(user.email, subject, text, now=now, expires_at=offer.expires_at, user=user)
