"""Checking passwords, within the limits.

Strangers can use up the tries of a name or an address. So a browser that has signed in before holds a pass,
which gives it tries of its own (OWASP's device cookie).
"""

import secrets
from datetime import datetime

from django.contrib.auth import authenticate
from django.utils.crypto import constant_time_compare, salted_hmac

from buildings.accounts import limits
from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.errors import InputError
from buildings.portfolio.models import User


def person_with(username: str, password: str, *, address: str, browser_pass: str, now: datetime) -> User:
    """Raise InputError, in the same words whether or not the name exists."""
    named = User.objects.filter(username=username).first()
    if named and constant_time_compare(browser_pass, pass_for(named, browser_pass.partition(".")[0])):
        allowances = [limits.BY_BROWSER.on(browser_pass)]
    else:
        allowances = [
            limits.BY_NAME_AND_ADDRESS.on(username, address),
            limits.BY_NAME.on(username),
            limits.BY_ADDRESS.on(address),
        ]
    limits.spend(allowances, now)
    user = authenticate(username=username, password=password)
    if not isinstance(user, User):
        record(Entry.Action.REFUSED, "password", named.username if named else "An unknown name")
        raise InputError("The username or the password is wrong. Capital letters count in both.")
    limits.refund(allowances)
    return user


def confirm_password(user: User, password: str, now: datetime) -> None:
    """Raise InputError unless it is theirs: someone else may be at a screen that was left signed in."""
    allowances = [limits.CONFIRMATIONS.on(user.pk)]
    limits.spend(allowances, now)
    if not user.check_password(password):
        record(Entry.Action.REFUSED, "password", user.username)
        raise InputError("That is not your password.")
    limits.refund(allowances)


def pass_for(user: User, browser: str = "") -> str:
    """It holds until the password changes, and signs nobody in."""
    browser = browser or secrets.token_hex(8)
    signature = salted_hmac("flexdesk.browser", f"{browser}:{user.pk}:{user.password}", algorithm="sha256")
    return f"{browser}.{signature.hexdigest()}"
