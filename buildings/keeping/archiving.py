"""A building that money or a buyer's promise rests on is archived, where another would be deleted."""

from datetime import datetime

from django.db import transaction
from django.db.models import ProtectedError

from buildings.audit.changes import watching
from buildings.errors import InputError
from buildings.events.models import Call
from buildings.portfolio.models import Building
from buildings.schedules.triggers import request_outlook, request_plan


def must_be_kept(building: Building) -> bool:
    nominated = building.nomination_shares.filter(nomination__frozen_at__isnull=False)
    return any(rows.exists() for rows in (building.calls, building.deliveries, building.earnings, nominated))


@transaction.atomic
def delete_or_archive(building: Building, now: datetime) -> bool:
    """Return whether it was deleted."""
    building.lock()
    if not must_be_kept(building):
        try:
            building.delete()
            return True
        except ProtectedError:  # It was called or nominated just now.
            pass
    archive(building, now)
    return False


@transaction.atomic
def archive(building: Building, now: datetime) -> None:
    """Retire its resources, drop what was not yet promised, and close its alerts."""
    building.lock()
    if building.archived_at:
        return
    coming = building.calls.filter(event__recovery_end__gt=now)
    if call := Call.objects.taking_part().filter(pk__in=coming).first():
        raise InputError(
            f"{building} is called to {str(call.event).lower()}, which is not over. Release it, or wait until then."
        )
    coming.filter(state=Call.State.PROPOSED).delete()
    with watching(building.resources.all()):
        building.resources.filter(retired_at=None).update(retired_at=now)
    building.schedules.filter(frozen_at=None).delete()
    building.outlooks.all().delete()
    building.alerts.filter(resolved_at=None).update(resolved_at=now)
    building.archived_at = now
    building.save(update_fields=["archived_at"])


@transaction.atomic
def bring_back(building: Building, now: datetime) -> None:
    """With the resources that archiving retired, and no others."""
    building.lock()
    if not building.archived_at:
        return
    with watching(building.resources.all()):
        building.resources.filter(retired_at=building.archived_at).update(retired_at=None)
    building.archived_at, building.brought_back_at = None, now
    building.save(update_fields=["archived_at", "brought_back_at"])
    request_plan(building, now)
    request_outlook(building, now)
