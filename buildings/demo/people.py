"""The demo's sign-ins."""

from datetime import datetime

from django.conf import settings
from django.db import transaction

from buildings.accounts.models import SignInRules
from buildings.accounts.second_factor import remove_factor
from buildings.portfolio.models import Building, Role, User
from buildings.portfolio.people import issue_token

OWNED_SITES = (
    "quillgate-house",
    "harrowmere-hotel",
    "frostwick-cold-store",
    "brackwater-leisure-centre",
    "copper-ladle-kitchen",
)
_TOKEN_NAME = "Printed by the demo"


@transaction.atomic
def add_people() -> None:
    """Before anything happens that they would be told of. No mail can reach their domain."""
    for username, role, _ in settings.DEMO_SIGN_INS:
        user, is_new = User.objects.get_or_create(
            username=username, defaults={"role": role, "email": f"{username}@demo.invalid"}
        )
        if is_new and role == Role.OWNER:
            user.buildings.set(Building.objects.filter(site__in=OWNED_SITES))


@transaction.atomic
def prepare_sign_in(username: str, role: str, password: str, now: datetime) -> str:
    """Make the sign-in work as printed, whatever a visitor did to it, and return a new API token."""
    user, _ = User.objects.update_or_create(username=username, defaults={"role": role, "is_active": True})
    if not (user.password and user.check_password(password)):  # Setting it afresh would end its sessions.
        user.set_password(password)
        user.save()
    remove_factor(user)
    SignInRules.objects.all().delete()
    if role == Role.OWNER and not user.buildings.exists():
        user.buildings.set(Building.objects.filter(site__in=OWNED_SITES))
    user.tokens.filter(name=_TOKEN_NAME).delete()
    return issue_token(user, now=now, name=_TOKEN_NAME)
