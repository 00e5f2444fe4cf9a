"""What sets off the work on appliances."""

from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from buildings.appliances.models import PausePlan
from buildings.events.models import Call, CallQuerySet, Event
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue, enqueue_many
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building, Resource
from forecasting.series.grid import floor_to_interval

FOLLOW, FORECAST = "follow appliances", "forecast appliance"
PLAN_PAUSES, WATCH = "plan pauses", "watch appliances"
FORECAST_EVERY_MINUTES = 15
# Readings this old are an import or a catching up, and not the routine.
NEWS_OF_THE_PAST = timedelta(hours=3)
_HOUR = timedelta(hours=1)
_FORECASTS_AT_ONCE = 20  # So that a gate's plans never queue behind a thousand of them.


class Cause(StrEnum):
    READINGS = "readings"
    APPLIANCES = "appliances"  # One was added, changed or removed.
    BUILDING = "building"  # Its own meter may have come or gone, or moved its present.


def request_following(
    building: Building, cause: Cause, now: datetime, period: datetime | None = None
) -> None:
    enqueue(FOLLOW, now=now, building=building, arguments={"cause": cause.value}, period=period)


def request_forecast(meter: Meter, now: datetime, *, is_routine: bool) -> None:
    """The routine waits its turn: what is turned away here, the watch takes up within the hour."""
    if is_routine and _waiting_forecasts() >= _FORECASTS_AT_ONCE:
        return
    period = floor_to_interval(now, FORECAST_EVERY_MINUTES, "UTC") if is_routine else None
    enqueue(FORECAST, now=now, building=meter.building, arguments={"meter": meter.pk}, period=period)


def request_pause_plans(building: Building, now: datetime) -> None:
    for call in _calls_with_appliances().filter(building=building, event__end__gt=now):
        enqueue(PLAN_PAUSES, now=now, building=building, arguments={"call": call.pk})


def on_event_changed(event: Event, now: datetime, call_ids: list[int] | None = None, **_: Any) -> None:
    _request_many_pause_plans(_calls_with_appliances().touched(event, call_ids), now)


def on_meter_saved(instance: Meter, created: bool, **_: Any) -> None:
    """Storing readings and taking them back both end by saving the meter's span."""
    if instance.kind == Meter.Kind.APPLIANCE and not created:
        request_following(instance.building, Cause.READINGS, timezone.now())


def on_resource_saved(instance: Resource, created: bool, **_: Any) -> None:
    if instance.kind != Resource.Kind.APPLIANCES:
        return
    building, now = instance.building, timezone.now()
    request_pause_plans(building, now)
    if created and building.is_historic and building.schedules.exists():  # Its replay must make room.
        request_following(building, Cause.APPLIANCES, now)


def on_readings_stored(building: Building, since: datetime, now: datetime, **_: Any) -> None:
    is_routine = not building.is_historic and now - since <= NEWS_OF_THE_PAST
    if not is_routine and appliance_meters().filter(building=building).exists():
        total = meters_of(building).get(Meter.Kind.TOTAL)
        if total is None or not total.is_estimate:  # Otherwise these readings are the appliances' own sum.
            request_following(building, Cause.BUILDING, now)


def request_due_work(now: datetime) -> None:
    """Silence sends no reading, so each live appliance is checked and forecast hourly whatever comes."""
    _request_due_checks(now)
    _request_due_forecasts(now)
    _request_due_pause_plans(now)


def _request_due_checks(now: datetime) -> None:
    is_stale = Q(building__historic_until=None, last_check__checked_at__lte=now - _HOUR)
    unchecked = appliance_meters().filter(Q(last_check=None) | is_stale).select_related("building")
    for building in {meter.building for meter in unchecked}:
        request_following(building, Cause.READINGS, now, period=floor_to_interval(now, 60, "UTC"))


def _request_due_forecasts(now: datetime) -> None:
    live = appliance_meters().filter(building__historic_until=None).select_related("building")
    tried = Job.objects.filter(kind=FORECAST, created_at__gt=now - _HOUR).values_list("arguments", flat=True)
    due = live.exclude(rhythm__made_at__gt=now - _HOUR).exclude(pk__in={each["meter"] for each in tried})
    for meter in due.order_by("rhythm__made_at")[: max(_FORECASTS_AT_ONCE - _waiting_forecasts(), 0)]:
        request_forecast(meter, now, is_routine=True)


def _request_due_pause_plans(now: datetime) -> None:
    """Until an event's ramp, its plans follow the forecasts. After that, people are acting on them."""
    coming = _calls_with_appliances().taking_part().filter(event__ramp_start__gt=now)
    coming = coming.filter(
        event__programme__resources__in=_resources(), event__programme__resources__building=F("building")
    )
    _request_many_pause_plans(
        coming.exclude(pause_plan__made_at__gt=now - _HOUR), now, floor_to_interval(now, 60, "UTC")
    )


def appliance_meters() -> QuerySet[Meter]:
    return Meter.objects.filter(kind=Meter.Kind.APPLIANCE, building__archived_at=None).exclude(
        readings_end=None
    )


def _resources() -> QuerySet[Resource]:
    return Resource.objects.filter(kind=Resource.Kind.APPLIANCES, retired_at=None)


def _calls_with_appliances() -> CallQuerySet:
    wanted = Q(building__in=_resources().values("building")) | Q(pk__in=PausePlan.objects.values("call"))
    return Call.objects.all().filter(wanted).exclude(state=Call.State.PROPOSED)


def _request_many_pause_plans(calls: CallQuerySet, now: datetime, period: datetime | None = None) -> None:
    requests = [(building_id, {"call": pk}) for building_id, pk in calls.values_list("building", "pk")]
    enqueue_many(PLAN_PAUSES, requests, now=now, period=period)


def _waiting_forecasts() -> int:
    return Job.objects.filter(kind=FORECAST, state=Job.State.QUEUED).count()
