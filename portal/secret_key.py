"""One secret key for all the machines that share a database. The settings import this, so models load late."""

import os
from functools import cache

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection
from django.utils.crypto import salted_hmac

from portal.home import offer_secret_key
from portal.home import secret_key as key_in_home

VARIABLE = "FLEXDESK_SECRET_KEY"
_ONLY_ROW = 1


def agreed_key() -> str:
    """Return the installation's key, or refuse to go on with another. The first process to ask decides it."""
    from portal.models import InstallationKey

    record = InstallationKey.objects.filter(pk=_ONLY_ROW).first()
    if record is None:
        record, _ = InstallationKey.objects.get_or_create(pk=_ONLY_ROW, defaults=_own_record())
    key = (_is_shared() and not os.environ.get(VARIABLE) and record.key) or _own_key()
    if _fingerprint(key) == record.fingerprint:
        return key
    if not _is_shared():  # One machine has nobody to disagree with. The record is for when its data moves.
        adopt_own_key()
        return key
    problem = "is not the key" if os.environ.get(VARIABLE) else "must be set to the key"
    raise ImproperlyConfigured(
        f"{VARIABLE} {problem} that this database is used with. `flexdesk secretkey show` prints that on a "
        "machine that works. If it is lost, or to change it, run `flexdesk secretkey adopt`."
    )


@cache
def shared_key() -> str:
    """SECRET_KEY, where there is a database server and the environment gives none."""
    try:
        return agreed_key()
    except DatabaseError as error:
        raise ImproperlyConfigured(f"Cannot read the secret key from the database: {error}") from error


def adopt_own_key() -> None:
    from portal.models import InstallationKey

    InstallationKey.objects.update_or_create(pk=_ONLY_ROW, defaults=_own_record())


def recover_key() -> bool:
    """After a restore, return whether the data's key is at hand. A new home gets one that came with it."""
    from portal.models import InstallationKey

    if (record := InstallationKey.objects.first()) is None:
        return True
    if record.key and not os.environ.get(VARIABLE):
        if _is_shared():
            return True
        offer_secret_key(settings.HOME, record.key)
    is_at_hand = _fingerprint(_own_key()) == record.fingerprint
    if is_at_hand and not _is_shared():
        adopt_own_key()  # It leaves the database, so that no later backup gives it away.
    return is_at_hand


def would_leave_others_behind() -> bool:
    """Whether running processes hold a key that adopting this one's would outdate."""
    from portal.models import InstallationKey

    if not _is_shared() or InstallationKey.objects.filter(fingerprint=_fingerprint(_own_key())).exists():
        return False
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid() "
            "AND application_name = current_setting('application_name')"
        )
        return cursor.fetchone() is not None


def _own_key() -> str:
    return os.environ.get(VARIABLE) or key_in_home(settings.HOME)


def _own_record() -> dict[str, str]:
    is_handed_out = _is_shared() and not os.environ.get(VARIABLE)
    return {"fingerprint": _fingerprint(_own_key()), "key": _own_key() if is_handed_out else ""}


def _is_shared() -> bool:
    return connection.vendor == "postgresql"


def _fingerprint(key: str) -> str:
    return salted_hmac("flexdesk.fingerprint", "", secret=key, algorithm="sha256").hexdigest()
