"""Choosing buildings until an event's target is covered. The caller holds the events' lock."""

from bisect import bisect_left
from datetime import datetime
from itertools import accumulate

from buildings.events.candidates import Field, field_of
from buildings.events.consequences import save_calls
from buildings.events.models import Call, Event
from forecasting.capacity.dispatch import count_needed

_ROUNDING_KW = 1e-6


def propose(
    event: Event, now: datetime, field: Field | None = None, *, keeps_targets: bool = True
) -> list[Call]:
    """Add proposals to those who stand already, and return them. One that has become impossible is dropped."""
    field = field or field_of(event, now)
    able = {pk: each for pk, each in field.candidates.items() if each.supply and not each.obstacle}
    event.calls.filter(state=Call.State.PROPOSED).exclude(building__in=able).delete()
    asked = set(event.calls.values_list("building", flat=True))
    calls = list(event.calls.standing())
    standing = field.supply_of([call.building_id for call in calls])
    queue = {
        pk: each.supply for pk, each in able.items() if each.supply and not each.doubt and pk not in asked
    }
    count = count_needed(standing, list(queue.values()), event.target_kw, event.confidence_pct / 100)
    # Those who are called keep their targets, so the proposed must be able to take the rest between them.
    taken_kw = sum(_most_kw(call, field) for call in calls)
    takes_kw = accumulate((supply.expected_kw.mean() for supply in queue.values()), initial=taken_kw)
    count = max(count, bisect_left(list(takes_kw), event.target_kw - _ROUNDING_KW) * keeps_targets)
    new = [
        Call(event=event, building=able[pk].building, state=Call.State.PROPOSED, target_kw=0)
        for pk in list(queue)[:count]
    ]
    share_target(event, field, calls + new)
    return new


def share_target(event: Event, field: Field, calls: list[Call], *, afresh: bool = False) -> None:
    """Give the proposed buildings what the called ones leave of the target; or `afresh`, give all theirs anew.

    The calls are all that stand. Those that are new or changed are saved.
    """
    before = [(call.expected_kw, call.target_kw) for call in calls]
    for call in calls:
        call.expected_kw = field.expected_kw(call.building_id)
    open_calls = [call for call in calls if afresh or call.state == Call.State.PROPOSED]
    fixed_kw = sum(
        _most_kw(call, field) for call in calls if not (afresh or call.state == Call.State.PROPOSED)
    )
    left_kw, among = event.target_kw - fixed_kw, open_calls
    if left_kw < _ROUNDING_KW:
        # They are there for safety's sake, and are asked for the same part as the others.
        left_kw, among = event.target_kw, calls
    part = left_kw / max(sum(field.expected_kw(call.building_id) for call in among), left_kw)
    for call in open_calls:
        call.target_kw = part * field.expected_kw(call.building_id)
    changed = [
        call for call, old in zip(calls, before, strict=True) if (call.expected_kw, call.target_kw) != old
    ]
    save_calls(changed, ["expected_kw", "target_kw"])
    event.firm_kw = field.supply_of([call.building_id for call in calls]).firm_kw(event.confidence_pct / 100)
    event.save(update_fields=["firm_kw"])


def _most_kw(call: Call, field: Field) -> float:
    """Return how much of the event's target the building can be counted on to carry."""
    expected_kw = field.expected_kw(call.building_id)
    return expected_kw if call.state == Call.State.PROPOSED else min(call.target_kw, expected_kw)
