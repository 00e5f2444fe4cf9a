"""Bringing all that rests on a building's appliances in line with their readings."""

from datetime import UTC, datetime, time, timedelta

from django.db import transaction
from django.db.models import Max

from buildings.appliances import totals, triggers
from buildings.appliances.models import Bookmark, Rhythm
from buildings.appliances.service import add_appliances_resource
from buildings.appliances.triggers import Cause
from buildings.forecasts.checks import check_appliances
from buildings.forecasts.rewinding import forget_forecasts
from buildings.metering.models import Meter
from buildings.metering.readings import announce
from buildings.portfolio.models import Building, Resource
from buildings.schedules.rewinding import ask_for_plan_and_outlook, drop_replayed_days, rewind
from buildings.schedules.triggers import request_monitoring

_CHECK_EVERY = timedelta(hours=1)


@transaction.atomic
def follow_readings(building: Building, cause: Cause, now: datetime, *, notify: bool = True) -> None:
    """Without `notify`, the caller schedules the building."""
    building.lock()
    old_clock = building.clock(now)
    metered = triggers.appliance_meters().filter(building=building)
    meters = list(metered.select_related("appliance", "last_check"))
    withdrawn = _forget_withdrawn(building, meters)
    changes = {meter: since for meter in meters if (since := _changed_since(meter))}
    past = {meter for meter, since in changes.items() if now - since > triggers.NEWS_OF_THE_PAST}
    is_summed = totals.note_present(building, meters, now)
    reviewed = meters if cause != Cause.READINGS or building.clock(now) != old_clock else list(past)
    turned = _check(building, meters, reviewed, now)
    for meter in meters:  # Ahead of the plan, which then finds their models fitted.
        if meter in reviewed or meter in changes:
            triggers.request_forecast(meter, now, is_routine=meter not in reviewed)

    is_new_fleet = withdrawn or cause == Cause.APPLIANCES
    since = min(changes.values(), default=None)
    summed_since = totals.update_sum(
        building, meters if is_summed else [], since, now, afresh=is_new_fleet or turned
    )
    if is_summed and summed_since and not building.resources.exists():
        add_appliances_resource(building)
    if is_summed and (withdrawn or building.clock(now) < old_clock or (summed_since and not meters)):
        wholly = not meters or (withdrawn and building.is_historic)
        rewind(building, since=summed_since or old_clock, old_clock=old_clock, wholly=wholly, now=now)
    if summed_since:
        announce(building, summed_since, now, notify=notify)
    if notify:
        _follow_in_schedules(building, since, now, is_news=is_new_fleet or bool(past), turned=turned)


def _follow_in_schedules(
    building: Building, since: datetime | None, now: datetime, *, is_news: bool, turned: bool
) -> None:
    if not building.resources.filter(kind=Resource.Kind.APPLIANCES, retired_at=None).exists():
        return
    if is_news and building.is_historic:
        drop_replayed_days(building)
    if is_news or turned:
        ask_for_plan_and_outlook(building, now)
        triggers.request_pause_plans(building, now)
    if since:
        request_monitoring(building, since, now)


def _forget_withdrawn(building: Building, meters: list[Meter]) -> bool:
    """Return whether readings were taken back from any appliance, and drop what was worked out from them."""
    marks = Bookmark.objects.filter(appliance__building=building)
    current = {meter.appliance_id: (meter.pk, meter.withdrawal_count) for meter in meters}
    stale = [mark.pk for mark in marks if current.get(mark.pk) != (mark.meter_number, mark.withdrawal_count)]
    for meter in meters:
        if meter.appliance_id in stale:
            forget_forecasts(meter, None, ())
            Rhythm.objects.filter(meter=meter).delete()
    marks.filter(pk__in=stale).delete()
    return bool(stale)


def _changed_since(meter: Meter) -> datetime | None:
    """Return the start of the readings that have come since its bookmark, and move that on."""
    assert meter.readings_end
    mark = Bookmark.objects.filter(appliance=meter.appliance).first()
    added = meter.blocks.filter(pk__gt=mark.block_number if mark else 0)
    starts = [mark.readings_end] if mark and mark.readings_end < meter.readings_end else []
    if first := added.order_by("day", "first_minute").values_list("day", "first_minute").first():
        starts.append(datetime.combine(first[0], time(), UTC) + timedelta(minutes=first[1]))
    if starts:
        Bookmark(
            appliance=meter.appliance,
            meter_number=meter.pk,
            block_number=meter.blocks.aggregate(pk=Max("pk"))["pk"],
            readings_end=meter.readings_end,
            withdrawal_count=meter.withdrawal_count,
        ).save()
    return min(starts, default=None)


def _check(building: Building, meters: list[Meter], reviewed: list[Meter], now: datetime) -> bool:
    """Check those that are due, and return whether any has come into doubt, or out of it."""

    def standing(meter: Meter) -> tuple[bool, bool] | None:
        check = getattr(meter, "last_check", None)
        return check and (check.is_doubted, check.is_misread)

    before = [standing(meter) for meter in meters]
    due = [
        meter
        for meter, known in zip(meters, before, strict=True)
        if meter in reviewed or known is None or now - meter.last_check.checked_at >= _CHECK_EVERY
    ]
    if due:
        check_appliances(building, due, now)
    return before != [standing(meter) for meter in meters]
