"""Keeping each building's exclusions in step with its part in an event."""

from collections import defaultdict
from datetime import datetime

from buildings.alerts.models import Alert
from buildings.audit.changes import following_from_elsewhere
from buildings.estimates.triggers import look_again_at
from buildings.events.models import Call, CallQuerySet, Event
from buildings.metering.models import Exclusion
from buildings.schedules.triggers import request_rework

Phase = tuple[str, datetime, datetime]  # An exclusion's kind, start and end.
_Link = Call.exclusions.through


def keep_exclusions(event: Event, calls: CallQuerySet, now: datetime) -> set[int]:
    """Return the ids of the calls whose exclusions changed."""
    phases, held = _phases(event), _held(calls)
    taking_part = dict(calls.taking_part().values_list("pk", "building"))
    unwanted: list[int] = []
    lacking: list[tuple[int, Phase]] = []
    changed, reaching_back = set(), {}
    for call_id, building_id in calls.values_list("pk", "building"):
        wanted, own = phases if call_id in taking_part else set(), held[call_id]
        if differing := wanted ^ own.keys():
            changed.add(call_id)
            unwanted += [own[phase] for phase in own.keys() - wanted]
            lacking += [(call_id, phase) for phase in sorted(wanted - own.keys())]
            if (since := min(start for _, start, _ in differing)) < now:
                reaching_back[building_id] = since
    with following_from_elsewhere():
        Exclusion.objects.filter(pk__in=unwanted).delete()
        new = Exclusion.objects.bulk_create(
            Exclusion(building_id=taking_part[call_id], kind=kind, start=start, end=end, note=str(event))
            for call_id, (kind, start, end) in lacking
        )
    _Link.objects.bulk_create(
        _Link(call_id=call_id, exclusion_id=each.pk) for (call_id, _), each in zip(lacking, new, strict=True)
    )
    look_again_at(reaching_back)
    request_rework(reaching_back, now)
    _drop_explained_alerts(event, [taking_part[pk] for pk in changed if pk in taking_part])
    return changed


def _phases(event: Event) -> set[Phase]:
    phases = {
        (Exclusion.Kind.RAMP.value, event.ramp_start, event.start),
        (Exclusion.Kind.EVENT.value, event.start, event.end),
        (Exclusion.Kind.RECOVERY.value, event.end, event.recovery_end),
    }
    return {(kind, start, end) for kind, start, end in phases if start < end}


def _held(calls: CallQuerySet) -> dict[int, dict[Phase, int]]:
    """Return by call id the id of each phase's exclusion."""
    held: dict[int, dict[Phase, int]] = defaultdict(dict)
    columns = "call", "exclusion", "exclusion__kind", "exclusion__start", "exclusion__end"
    for call_id, pk, kind, start, end in _Link.objects.filter(call__in=calls).values_list(*columns):
        held[call_id][kind, start, end] = pk
    return held


def _drop_explained_alerts(event: Event, building_ids: list[int]) -> None:
    """A replay raised these before it knew of the event. Nobody was ever told of them."""
    Alert.objects.filter(
        building__in=building_ids,
        replayed=True,
        kind__in=Alert.FOUND_BY_MONITORING,
        started_at__gte=event.grid(60).start,
        resolved_at__lte=event.recovery_end,
        notes=None,
    ).delete()
