"""Noting what may have changed someone's money. The jobs find out whether it has."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet

from buildings.events.models import Call, Event
from buildings.metering.models import Exclusion, Import
from buildings.portfolio.models import Building
from buildings.programmes.models import Enrolment
from buildings.settlements.models import Change, Settlement, Statement
from buildings.settlements.rows import Cause, cause, day_text
from buildings.settlements.timing import month_of
from forecasting.series.grid import local_day

_DAY = timedelta(days=1)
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
    events = _events_of([instance.building_id]).filter(settlements__is_current=True)
    if verb != "changed":  # Where a changed one used to lie is not known.
        events = events.filter(settlements__measured_until__gt=instance.start)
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
        settled = _events_of([instance.pk]).filter(settlements__is_current=True)
        note_events(settled, cause("Its time zone, country or region was changed", instance.pk))


def on_enrolment_changed(instance: Enrolment, **_: Any) -> None:
    why = cause("The enrolment, which sets the owner's share, was changed", instance.building_id)
    settled = _events_of([instance.building_id]).filter(settlements__is_current=True)
    note_events(settled.filter(programme=instance.programme_id), why)
    statements = Statement.objects.filter(
        programme=instance.programme_id, lines__building=instance.building_id
    )
    Change.objects.bulk_create(
        Change(programme_id=instance.programme_id, month=month, cause=why)
        for month in statements.order_by().values_list("month", flat=True).distinct()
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


def _events_of(building_ids: Iterable[Any]) -> QuerySet[Event]:
    return Event.objects.filter(
        pk__in=Call.objects.taking_part().filter(building__in=building_ids).values("event")
    )


def _ids_of(events: QuerySet[Event]) -> list[tuple[int, int]]:
    return list(events.order_by().values_list("pk", "programme").distinct())


def _note(ids: list[tuple[int, int]], why: Cause, *, can_wait: bool = False) -> None:
    Change.objects.bulk_create(
        Change(event_id=event_id, programme_id=programme_id, cause=why, can_wait=can_wait)
        for event_id, programme_id in ids
    )
