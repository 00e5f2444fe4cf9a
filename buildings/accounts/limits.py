"""Limits on guessing. A try is counted before it is judged, so many at once get no further than one by one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F
from django.utils.crypto import salted_hmac

from buildings.accounts.models import TryCount
from buildings.errors import InputError

_QUARTER, _HOUR, _DAY = timedelta(minutes=15), timedelta(hours=1), timedelta(days=1)


class TooManyTries(InputError):
    def __init__(self, wait: timedelta) -> None:
        minutes = math.ceil(wait.total_seconds() / 60)
        count, unit = (minutes, "minute") if minutes <= 90 else (math.ceil(minutes / 60), "hour")
        super().__init__(f"There have been too many tries. Try again in {count} {unit}{'s' * (count != 1)}.")


@dataclass(frozen=True)
class Limit:
    name: str
    most: int
    period: timedelta

    def on(self, *who: object) -> "Allowance":
        return Allowance(
            self, salted_hmac("flexdesk.tries", ascii((self.name, *who)), algorithm="sha256").hexdigest()
        )


@dataclass(frozen=True)
class Allowance:
    limit: Limit
    key: str


BY_NAME_AND_ADDRESS = Limit("name and address", 5, _QUARTER)
BY_NAME = Limit("name", 20, _QUARTER)
BY_ADDRESS = Limit("address", 30, _QUARTER)
BY_BROWSER = Limit("browser", 5, _QUARTER)
CONFIRMATIONS = Limit("confirmations", 5, _QUARTER)
CODES = Limit("codes", 5, _QUARTER)
CODES_A_DAY = Limit("codes a day", 20, _DAY)
CODES_BY_ADDRESS = Limit("codes by address", 30, _QUARTER)
RESETS = Limit("resets", 3, _HOUR)
RESETS_BY_ADDRESS = Limit("resets by address", 10, _HOUR)


def spend(allowances: Sequence[Allowance], now: datetime) -> None:
    """Count a try against all of these, or raise TooManyTries and count none: waiting is never made longer."""
    TryCount.objects.filter(ends_at__lt=now - _DAY).delete()
    with transaction.atomic():
        waits = []
        for allowance in sorted(allowances, key=lambda each: each.key):  # One order, so no deadlock.
            counts = TryCount.objects.select_for_update()
            tries, _ = counts.get_or_create(key=allowance.key, defaults={"ends_at": now})
            if tries.ends_at <= now:
                tries.count, tries.ends_at = 0, now + allowance.limit.period
            tries.count += 1
            tries.save()
            if tries.count > allowance.limit.most:
                waits.append(tries.ends_at - now)
        if waits:
            raise TooManyTries(max(waits))


def refund(allowances: Sequence[Allowance]) -> None:
    """The try was right. Only it is taken back, or a guesser could wipe the count with an account of their own."""
    for allowance in allowances:
        TryCount.objects.filter(key=allowance.key, count__gt=0).update(count=F("count") - 1)


def forget(allowances: Sequence[Allowance]) -> None:
    TryCount.objects.filter(key__in=[allowance.key for allowance in allowances]).delete()
