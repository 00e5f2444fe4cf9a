"""What staff may do to a nomination before its gate closes."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.db.models import F

from buildings.alerts.wording import kw_text
from buildings.errors import ConflictError, InputError
from buildings.nominations.models import Decision, Nomination
from buildings.nominations.triggers import request_nominations
from buildings.portfolio.models import Programme, User
from buildings.portfolio.validators import check_amount
from buildings.programmes.in_force import terms_numbered


class Seen(NamedTuple):
    """A nomination as it was shown. Without a version, the caller knows only of their own decisions."""

    nomination: Nomination
    version: int | None
    suggested_kw: float | None


def is_open(nomination: Nomination, now: datetime) -> bool:
    """The gate shuts on time, even if the workers are late. That of a replayed draft never comes."""
    return nomination.frozen_at is None and (nomination.replayed or now < nomination.gate_at)


@transaction.atomic
def accept(seen: Iterable[Seen], *, by: User, now: datetime) -> None:
    """Hold each at its suggestion, whatever later forecasts say. All are accepted, or none."""
    for nomination, version, suggested_kw in seen:
        current = _locked(nomination, version, by, now)
        if current.suggested_kw is None or current.suggested_kw != suggested_kw:
            raise ConflictError("A new forecast has just moved the suggestion. Look at it, then try again.")
        _record(current, Decision.Kind.ACCEPTED, current.suggested_kw, "", by, now)


@transaction.atomic
def override(
    nomination: Nomination,
    *,
    kw: float | None,
    reason: str,
    seen_version: int | None,
    by: User,
    now: datetime,
) -> None:
    """Offer `kw`, whatever later forecasts say. None hands it back to the suggestion."""
    current = _locked(nomination, seen_version, by, now)
    if not reason.strip():
        raise InputError("Give a reason for the override.")
    if kw is None:
        _record(current, Decision.Kind.RELEASED, current.suggested_kw or 0.0, reason, by, now)
        return
    check_amount(kw)
    smallest_kw = terms_numbered(current.programme, current.terms_number).smallest_kw
    if 0 < kw < smallest_kw:
        raise InputError(f"This programme takes nothing under {smallest_kw:,g} kW. Offer that much, or 0.")
    _record(current, Decision.Kind.OVERRIDDEN, kw, reason, by, now)
    request_nominations(current.programme, now)  # The curve may not reach this far yet.


def _locked(nomination: Nomination, seen_version: int | None, by: User, now: datetime) -> Nomination:
    Programme.lock(nomination.programme_id)
    current = Nomination.objects.filter(pk=nomination.pk).first()
    if current is None:
        raise InputError("This nomination has been withdrawn, since its window or its resources are gone.")
    if not is_open(current, now):
        raise InputError("The gate has closed, so this nomination can no longer be changed.")
    if current.version == seen_version:
        return current
    latest = current.decisions.last()
    if seen_version is None and (latest is None or latest.made_by_id == by.pk):
        return current
    what = f" In version {latest.version}, {latest.made_by} set {kw_text(latest.kw)}." if latest else ""
    raise ConflictError(
        f"Someone else has just changed this nomination.{what} Yours is not saved. Look, then send it again."
    )


def _record(
    nomination: Nomination, kind: Decision.Kind, kw: float, reason: str, by: User, now: datetime
) -> None:
    nomination.kw, nomination.version = kw, nomination.version + 1
    nomination.decision = "" if kind == Decision.Kind.RELEASED else kind
    nomination.save(update_fields=["kw", "version", "decision"])
    nomination.shares.update(kw=F("fraction") * kw)
    nomination.decisions.create(
        version=nomination.version,
        kind=kind,
        kw=kw,
        suggested_kw=nomination.suggested_kw,
        reason=reason.strip(),
        made_by=by,
        made_at=now,
    )
