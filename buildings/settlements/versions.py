"""Keeping a settlement: as a new version where its figures differ, and never over the last."""

import numpy as np
from django.db import transaction

from buildings.baselines.models import StoredBaseline
from buildings.events.triggers import request_tracking
from buildings.portfolio.models import Programme
from buildings.settlements.changes import note_settled, take
from buildings.settlements.models import Delivery, Settlement
from buildings.settlements.rows import Cause, distinct
from buildings.settlements.settling import Draft, last_check_of
from forecasting.series.grid import Floats

_ESTIMATES = ["rebound_kwh", "best_estimate", "best_kwh", "best_low_kwh", "best_high_kwh"]


@transaction.atomic
def save_settlement(draft: Draft) -> None:
    new, event = draft.settlement, draft.settlement.event
    Programme.lock(event.programme_id)
    if last_check_of(event) != draft.last_checked_at or not take(draft.changes):
        return
    old = event.settlements.filter(is_current=True).first()
    if old is None and new.is_cancelled:
        return
    if old and old.fingerprint == new.fingerprint:
        _refresh(old, draft)
        return
    if old:
        new.version, new.causes = old.version + 1, _causes(old, draft)
        old.is_current, old.look_again_at = False, None
        old.save(update_fields=["is_current", "look_again_at"])
    kept = [
        new.baseline,
        *(each for part in draft.deliveries for each in (part.baseline, part.best_estimate)),
    ]
    StoredBaseline.objects.bulk_create(each for each in kept if each)
    new.save()
    for delivery in draft.deliveries:
        delivery.settlement = new
    Delivery.objects.bulk_create(draft.deliveries)
    note_settled(new, old)
    _renew_live_view(draft)


def _renew_live_view(draft: Draft) -> None:
    """It follows only readings, so a closure or an earlier event would leave it at odds with the report."""
    paid_on = {each.building_id: each.baseline for each in draft.deliveries}
    calls, outdated = draft.settlement.event.calls, []
    for call in calls.exclude(baseline=None).select_related("baseline"):
        live, paid = call.baseline, paid_on.get(call.building_id)
        if live and paid and not _is_same(live.kw, paid.kw):
            outdated.append(call.pk)
    request_tracking(calls.filter(pk__in=outdated), draft.settlement.made_at)


def _is_same(first_kw: Floats, second_kw: Floats) -> bool:
    return len(first_kw) == len(second_kw) and np.allclose(first_kw, second_kw, equal_nan=True)


def _refresh(old: Settlement, draft: Draft) -> None:
    old.checked_at, old.look_again_at = draft.settlement.checked_at, draft.settlement.look_again_at
    old.save(update_fields=["checked_at", "look_again_at"])
    if old.finalised_at:
        return
    stored = {each.building_id: each for each in old.deliveries.all()}
    # Where a fit failed, the last one stands.
    fresh = [each for each in draft.deliveries if each.best_estimate]
    replaced_ids = [stored[each.building_id].best_estimate_id for each in fresh]
    StoredBaseline.objects.bulk_create(each.best_estimate for each in fresh if each.best_estimate)
    for delivery in fresh:
        delivery.pk = stored[delivery.building_id].pk
    Delivery.objects.bulk_update(fresh, _ESTIMATES, batch_size=100)
    StoredBaseline.objects.filter(pk__in=replaced_ids).delete()


def _causes(old: Settlement, draft: Draft) -> list[Cause]:
    """Leave out what happened at buildings whose own figures stayed as they were."""

    def own(delivery: Delivery) -> object:
        loads_kw = [(row["baseline_kw"], row["metered_kw"]) for row in delivery.intervals]
        return loads_kw, delivery.owner_share_pct

    before = {each.building_id: own(each) for each in old.deliveries.exclude(building=None)}
    same = {each.building_id for each in draft.deliveries if before.get(each.building_id) == own(each)}
    causes = distinct(each.cause for each in draft.changes)
    return [each for each in causes if each["building_id"] not in same] or causes
