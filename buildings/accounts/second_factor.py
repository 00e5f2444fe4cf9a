"""Codes from an authenticator app, and recovery codes for when it is lost."""

import base64
import re
import secrets
from datetime import datetime

import pyotp
from django.db import transaction
from django.utils.crypto import constant_time_compare

from buildings.accounts import limits
from buildings.accounts.models import RecoveryCode, SecondFactor, SignInRules
from buildings.accounts.sessions import end_sessions_of
from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.errors import InputError
from buildings.outbound.secrets import Secret, UnreadableSecret
from buildings.portfolio.models import Role, User
from buildings.portfolio.people import digest_of

RECOVERY_CODE_COUNT = 10
_KIND = "second factor"
_STEP_SECONDS = 30
_WRONG = "That code is wrong, or has been used. Wait for the next one, and check your phone's clock."
_ROLES: dict[str, list[str]] = {
    SignInRules.Who.NOBODY: [],
    SignInRules.Who.ADMINS: [Role.ADMIN],
    SignInRules.Who.OPERATORS: [Role.ADMIN, Role.STAFF],
    SignInRules.Who.EVERYONE: Role.values,
}


def roles_that_need_one() -> list[str]:
    return _ROLES[SignInRules.current().second_factor_for]


def factor_of(user: User) -> SecondFactor | None:
    return SecondFactor.objects.filter(user=user).first()


def new_secret() -> Secret:
    return Secret.of(pyotp.random_base32())


def app_address(user: User, secret: Secret) -> str:
    """Return what the QR code holds."""
    return pyotp.TOTP(secret.reveal()).provisioning_uri(user.username, issuer_name="Flexdesk")


@transaction.atomic
def add_factor(user: User, secret: Secret, code: str, now: datetime) -> tuple[SecondFactor, list[str]]:
    """Return it with its recovery codes, which cannot be read again."""
    if (step := _step_of(secret, _tidied(code), now)) is None:
        raise InputError(_WRONG)
    factor, is_new = SecondFactor.objects.get_or_create(
        user=user, defaults={"secret": secret, "last_step": step, "added_at": now}
    )
    if not is_new:
        raise InputError("You already have a second factor.")
    record(Entry.Action.ADDED, _KIND, user.username)
    return factor, renew_recovery_codes(factor)


@transaction.atomic
def renew_recovery_codes(factor: SecondFactor) -> list[str]:
    codes = [base64.b32encode(secrets.token_bytes(10)).decode().lower() for _ in range(RECOVERY_CODE_COUNT)]
    factor.recovery_codes.all().delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(factor=factor, digest=digest_of(code)) for code in codes)
    record(Entry.Action.ADDED, "recovery codes", factor.user.username)
    return ["-".join(re.findall("....", code)) for code in codes]


@transaction.atomic
def remove_factor(user: User) -> None:
    if SecondFactor.objects.filter(user=user).delete()[0]:
        end_sessions_of(user)
        record(Entry.Action.REMOVED, _KIND, user.username)
    limits.forget(_own_allowances(user))


def use_code(factor: SecondFactor, code: str, *, address: str, now: datetime) -> None:
    """Use up an app's code or a recovery code, or raise InputError.

    A recovery code is too long to guess, so it still works when someone has used up the person's tries.
    """
    code = _tidied(code)
    is_from_app = code.isdecimal()
    allowances = [limits.CODES_BY_ADDRESS.on(address), *(_own_allowances(factor.user) if is_from_app else [])]
    limits.spend(allowances, now)
    if not (_use_app_code(factor, code, now) if is_from_app else _use_recovery_code(factor, code)):
        record(Entry.Action.REFUSED, _KIND, factor.user.username)
        raise InputError(_WRONG if is_from_app else "That recovery code is wrong, or has been used.")
    limits.refund(allowances)


def _own_allowances(user: User) -> list[limits.Allowance]:
    return [limits.CODES.on(user.pk), limits.CODES_A_DAY.on(user.pk)]


def _use_app_code(factor: SecondFactor, code: str, now: datetime) -> bool:
    try:
        step = _step_of(factor.secret, code, now)
    except UnreadableSecret:
        raise InputError(
            "Your app's codes cannot be checked, because the installation's secret key has changed. "
            "Use a recovery code, or ask an admin to reset your second factor."
        ) from None
    if step is None:
        return False
    return bool(SecondFactor.objects.filter(pk=factor.pk, last_step__lt=step).update(last_step=step))


@transaction.atomic
def _use_recovery_code(factor: SecondFactor, code: str) -> bool:
    if is_used := bool(factor.recovery_codes.filter(digest=digest_of(code)).delete()[0]):
        record(Entry.Action.REMOVED, "recovery codes", f"One of {factor.user.username}'s, by using it")
    return is_used


def _step_of(secret: Secret, code: str, now: datetime) -> int | None:
    """A phone's clock may be one step out, either way."""
    app, present = pyotp.TOTP(secret.reveal()), int(now.timestamp()) // _STEP_SECONDS
    steps = (present + 1, present, present - 1)
    return next((step for step in steps if constant_time_compare(code, app.generate_otp(step))), None)


def _tidied(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()
