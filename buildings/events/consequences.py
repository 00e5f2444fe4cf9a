"""What every change to an event brings with it."""

from datetime import datetime

from buildings.alerts.models import Alert
from buildings.events.models import Call, Event
from buildings.events.signals import event_changed
from buildings.events.triggers import request_tracking
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building, Programme, User
from buildings.schedules.triggers import request_monitoring, request_plan


def lock_events() -> None:
    """Changes take turns across programmes, since a building may be wanted by two. Needs a transaction."""
    Programme.lock()


def locked(event: Event) -> Event:
    lock_events()
    return Event.objects.select_related("programme").get(pk=event.pk)


def log(event: Event, text: str, by: User | None, now: datetime, building: Building | None = None) -> None:
    event.log.create(text=text, made_by=by, made_at=now, building=building)


def follow_change(event: Event, now: datetime) -> None:
    for call in event.calls.select_related("building").prefetch_related("exclusions"):
        _keep_exclusions(event, call, now)
    event_changed.send(Event, event=event, now=now)


def _keep_exclusions(event: Event, call: Call, now: datetime) -> None:
    phases = {
        (Exclusion.Kind.RAMP.value, event.ramp_start, event.start),
        (Exclusion.Kind.EVENT.value, event.start, event.end),
        (Exclusion.Kind.RECOVERY.value, event.end, event.recovery_end),
    }
    takes_part = call.takes_part and not event.cancelled_at
    wanted = {(kind, start, end) for kind, start, end in phases if takes_part and start < end}
    held = {(each.kind, each.start, each.end): each for each in call.exclusions.all()}
    building = call.building
    if changed := wanted ^ held.keys():
        Exclusion.objects.filter(pk__in=[held[key].pk for key in held.keys() - wanted]).delete()
        for kind, start, end in wanted - held.keys():
            call.exclusions.add(building.exclusions.create(kind=kind, start=start, end=end, note=str(event)))
        if (since := min(start for _, start, _ in changed)) < now:
            request_monitoring(building, since, now)
            request_plan(building, now)
        if takes_part:
            _drop_explained_alerts(event, building)
    if changed or not call.baseline_id:
        request_tracking(call, now)


def _drop_explained_alerts(event: Event, building: Building) -> None:
    """A replay raised these before it knew of the event. Nobody was ever told of them."""
    building.alerts.filter(
        replayed=True,
        kind__in=Alert.FOUND_BY_MONITORING,
        started_at__gte=event.grid(60).start,
        resolved_at__lte=event.recovery_end,
        notes=None,
    ).delete()
