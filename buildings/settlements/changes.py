"""Noting what may have changed someone's money. The jobs find out whether it has."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet

from buildings.events.models import Call, Event
from buildings.metering.models import Exclusion, Import
from buildings.portfolio.models import Building
from buildings.programmes.models import Enrolment
from buildings.settlements.models import Change, Settlement
from buildings.settlements.rows import Cause, cause, day_text
from buildings.settlements.timing import month_of
from forecasting.series.grid import local_day

_DAY = timedelta(days=1)
_DELETED_AT_ONCE = 500
_CALENDAR = ("timezone", "country", "subdivision")


def note_events(events: QuerySet[Event], why: Cause, *, can_wait: bool = False) -> None:
    _note(_ids_of(events), why, can_wait=can_wait)


def on_readings_stored(building: Building, since: datetime, now: datetime, **_: Any) -> None:
    """Any later event may have those days behind its baseline. A live reading finds none, in one query."""
    reached = Q(recovery_end__gt=since) | Q(settlements__measured_until__gt=since)
    if not (ids := _ids_of(_events_of([building.pk]).filter(reached, recovery_end__lte=now))):
        return
    imports = Import.including_undone.filter(Q(imported_at=now) | Q(undone_at=now), building=building)
    batch = imports.select_related("imported_by", "undone_by").first()
    text, detail = f"Readings from {day_text(local_day(since, building.timezone))} on", ""
    if batch is None:
        text += " were sent or corrected"
    else:
        text += " were taken back" if batch.undone_at else " were imported"
        who = batch.undone_by if batch.undone_at else batch.imported_by
        detail = f"{batch.source}, by {who or 'a command'}"
    _note(ids, cause(text, building.pk, detail), can_wait=batch is None)


def on_exclusion_changed(instance: Exclusion, **details: Any) -> None:
    if instance.kind in Exclusion.OF_EVENTS:  # Their event says what became of it.
        return
    is_new = details.get("created")
    verb = "withdrawn" if is_new is None else "declared" if is_new else "changed"
    events = _paying_events_of(instance.building_id)
    if verb != "changed":  # Where a changed one used to lie is not known.
        events = events.filter(Q(settlements=None) | Q(settlements__measured_until__gt=instance.start))
    if ids := _ids_of(events):
        day = day_text(local_day(instance.start, instance.building.timezone))
        detail = f"by {instance.declared_by}" if is_new and instance.declared_by else ""
        _note(ids, cause(f"The {instance.kind} of {day} was {verb}", instance.building_id, detail))


def on_building_saving(instance: Building, update_fields: Collection[str] | None = None, **_: Any) -> None:
    """Its zone and its holidays decide which days a baseline takes."""
    place = {
        name: getattr(instance, name) for name in _CALENDAR if not update_fields or name in update_fields
    }
    if instance.pk and place and Building.objects.filter(pk=instance.pk).exclude(**place).exists():
        why = cause("Its time zone, country or region was changed", instance.pk)
        note_events(_paying_events_of(instance.pk), why)


def on_enrolment_saving(instance: Enrolment, **_: Any) -> None:
    """One that is given to another building changes the first one's share too."""
    if left := Enrolment.objects.filter(pk=instance.pk).exclude(building=instance.building_id).first():
        on_enrolment_changed(left)


def on_enrolment_changed(instance: Enrolment, **_: Any) -> None:
    programme, building_id = instance.programme, instance.building_id
    why = cause("The enrolment, which sets the owner's share, was changed", building_id)
    note_events(_paying_events_of(building_id).filter(programme=programme), why)
    stated = programme.statements.filter(lines__building=building_id).dates("month", "month")
    # A job may be working out the first statement that has these.
    frozen = programme.nominations.filter(frozen_at__isnull=False, shares__building=building_id)
    Change.objects.bulk_create(
        Change(programme=programme, month=month, cause=why)
        for month in sorted({*stated, *frozen.dates("first_day", "month")})
    )


def note_event_changed(event: Event, now: datetime, call_ids: list[int] | None = None) -> None:
    starts = list(event.settlements.values_list("start", flat=True))
    entry = event.log.filter(made_at=now).select_related("made_by").last()
    detail = f"{entry.text} ({entry.made_by or 'Flexdesk'})" if entry else ""
    what = f"of {day_text(event.day)} was {'cancelled' if event.cancelled_at else 'changed'}"
    if starts or event.recovery_end <= now:
        _note([(event.pk, event.programme_id)], cause(f"The event {what}", detail=detail))
    # Its day is now an event day, or no longer one, for the baselines of later events.
    later = _events_of(Call.objects.all().touched(event, call_ids).values("building")).filter(
        settlements__measured_until__gt=min([event.ramp_start, *starts])
    )
    note_events(later.exclude(pk=event.pk), cause(f"The other event {what}", detail=detail))


def note_settled(new: Settlement, old: Settlement | None) -> None:
    """Note the months that it is paid in or judges. A carried factor or a bonus can reach any of them."""
    event, payments = new.event, new.event.terms.payments
    days = {each.day for each in (new, old) if each}
    stated = set(event.programme.statements.values_list("month", flat=True))
    if not (payments.carries_factor or payments.bonus_from_event):
        stated &= {month_of(day + step * _DAY) for day in days for step in (-1, 0, 1)}
    causes = new.causes or [cause(f"The event of {day_text(new.day)} was settled")]
    Change.objects.bulk_create(
        Change(programme=event.programme, month=month, cause=why)
        for month in sorted(stated | {month_of(day) for day in days})
        for why in causes
    )


def take(changes: list[Change]) -> bool:
    """Remove the changes that a job has seen. False: another job has seen them too, and may know more."""
    if changes and not Change.objects.filter(pk=changes[0].pk).exists():
        return False
    pks = [each.pk for each in changes]
    for start in range(0, len(pks), _DELETED_AT_ONCE):
        Change.objects.filter(pk__in=pks[start : start + _DELETED_AT_ONCE]).delete()
    return True


def _events_of(building_ids: Iterable[Any]) -> QuerySet[Event]:
    return Event.objects.filter(
        pk__in=Call.objects.taking_part().filter(building__in=building_ids).values("event")
    )


def _paying_events_of(building_id: int) -> QuerySet[Event]:
    """Those without a settlement count too, since a job may be working out their first."""
    return _events_of([building_id]).filter(cancelled_at=None)


def _ids_of(events: QuerySet[Event]) -> list[tuple[int, int]]:
    return list(events.order_by().values_list("pk", "programme").distinct())


def _note(ids: list[tuple[int, int]], why: Cause, *, can_wait: bool = False) -> None:
    Change.objects.bulk_create(
        Change(event_id=event_id, programme_id=programme_id, cause=why, can_wait=can_wait)
        for event_id, programme_id in ids
    )
