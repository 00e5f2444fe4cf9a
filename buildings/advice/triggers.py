"""What sets off fitting and advising."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from buildings.advice.models import Fit, Plan
from buildings.events.models import Call, Event
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue, enqueue_many
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building
from buildings.schedules.advised import advised_resources
from buildings.schedules.models import AdvisedResource, AdvisedShed
from forecasting.series.grid import floor_to_interval

FIT, ADVISE, WEIGH, ANSWER = "fit advisor", "advise", "weigh comfort", "answer plan"
NOTE_APPLIED, SHED, WATCH = "note set points", "estimate shed", "watch advice"
REACH = timedelta(days=8)  # As far as schedules go.
REFIT_AFTER = timedelta(days=7)
RETRY_AFTER = timedelta(days=1)  # While some control has not varied enough.
_SHED_EVERY = timedelta(hours=12)
_DAY = timedelta(days=1)


def request_fit(building: Building, now: datetime) -> None:
    enqueue(FIT, now=now, building=building)


def request_readable_fit(building: Building, now: datetime) -> None:
    """Workers of two versions cannot read each other's models, and must not ask for new ones without end."""
    enqueue(FIT, now=now, building=building, period=floor_to_interval(now, 15, "UTC"))


def request_advice(building: Building, now: datetime) -> None:
    enqueue(ADVISE, now=now, building=building)


def request_answer(plan: Plan, now: datetime) -> None:
    enqueue(ANSWER, now=now, building=plan.building, arguments={"plan": plan.pk})


def request_curve(plan: Plan, now: datetime) -> None:
    quarter = floor_to_interval(now, 15, "UTC") if plan.curve else None
    enqueue(WEIGH, now=now, building=plan.building, arguments={"plan": plan.pk}, period=quarter)


def request_plans(building: Building, now: datetime) -> None:
    """Make again the calls' plans, and the newest what-if and day plan."""
    request_advice(building, now)
    for purpose in (Plan.Purpose.WHAT_IF, Plan.Purpose.DAY):
        plan = building.advice_plans.filter(purpose=purpose).defer("figures_json").first()
        if plan and building.clock(now) < plan.end:
            request_answer(plan, now)


def request_renewal(building: Building, now: datetime) -> None:
    """Make again all that rests on the model, the limits or the goal."""
    building.advice_plans.exclude(call=None).update(curve=[])
    request_plans(building, now)
    if advised_resources(building).exists():
        enqueue(SHED, now=now, building=building)


def on_plant_changed(building: Building, now: datetime, **_: Any) -> None:
    request_fit(building, now)
    request_renewal(building, now)


def on_tariff_changed(building: Building, now: datetime, **_: Any) -> None:
    if building.controls.exists():
        request_plans(building, now)


def on_resource_advised(building: Building, now: datetime, **_: Any) -> None:
    enqueue(SHED, now=now, building=building)


def on_event_changed(event: Event, now: datetime, call_ids: list[int] | None = None, **_: Any) -> None:
    calls = Call.objects.all().touched(event, call_ids).filter(building__controls__isnull=False)
    enqueue_many(
        ADVISE, [(pk, {}) for pk in calls.order_by().values_list("building", flat=True).distinct()], now=now
    )


def on_readings_stored(building: Building, since: datetime, now: datetime, **_: Any) -> None:
    if not building.controls.exists():
        return
    _refit_if_outdated(building, since, now)
    if building.advice_plans.exclude(call=None).filter(ramp_start__lte=now, recovery_end__gt=now).exists():
        request_advice(building, now)
    if building.recommendations.filter(end__gt=since).exists():
        hour = floor_to_interval(since, 60, "UTC")  # Rounding lets a burst of readings share one job.
        enqueue(NOTE_APPLIED, now=now, building=building, arguments={"since": hour.isoformat()})


def on_exclusion_changed(instance: Exclusion, **details: Any) -> None:
    is_with_its_building = getattr(details.get("origin"), "model", type(details.get("origin"))) is Building
    learnt = Fit.objects.filter(building=instance.building_id, learnt_until__gt=instance.start)
    if instance.kind in Exclusion.DECLARED and not is_with_its_building and learnt.exists():
        request_fit(instance.building, timezone.now())


def _refit_if_outdated(building: Building, since: datetime, now: datetime) -> None:
    """Readings that are merely a little late are not worth a fit. An import of older ones is."""
    fit, clock = Fit.objects.filter(building=building).defer("blob").first(), building.clock(now)
    if since < (fit.learnt_until if fit else clock) - _DAY:
        request_fit(building, now)
    elif fit is None or clock - fit.learnt_until >= (
        RETRY_AFTER if fit.reason or fit.lacking else REFIT_AFTER
    ):
        # Every reading asks, so a fit that keeps failing is tried only once an hour.
        enqueue(FIT, now=now, building=building, period=floor_to_interval(now, 60, "UTC"))


def request_due_work(now: datetime) -> None:
    hour = floor_to_interval(now, 60, "UTC")
    controlled = Building.objects.filter(controls__isnull=False, archived_at=None).distinct()
    _request_first_fits(controlled, hour, now)
    _request_due_advice(controlled, hour, now)
    _request_due_sheds(controlled, hour, now)


def _request_first_fits(controlled: QuerySet[Building], hour: datetime, now: datetime) -> None:
    busy = Job.objects.filter(kind=FIT, state__in=[Job.State.QUEUED, Job.State.RUNNING]).values("building")
    for building in controlled.filter(advice_fit=None).exclude(pk__in=busy):
        enqueue(FIT, now=now, building=building, period=hour)


def _request_due_advice(controlled: QuerySet[Building], hour: datetime, now: datetime) -> None:
    """Advise at every step of an event, and hourly before it."""
    minutes = dict(Fit.objects.values_list("building", "minutes"))
    live = Plan.objects.exclude(call=None).filter(ramp_start__lte=now, recovery_end__gt=now)
    stepping = set()
    for plan in live.select_related("building").defer("figures_json"):
        step = floor_to_interval(now, minutes.get(plan.building_id, 5), plan.building.timezone)
        turns = [turn for turn in (plan.ramp_start, plan.start) if turn <= now]
        enqueue(ADVISE, now=now, building=plan.building, period=max(step, *turns))
        stepping.add(plan.building_id)
    coming = Call.objects.taking_part().filter(event__recovery_end__gt=now, event__start__lt=now + REACH)
    waiting = controlled.filter(pk__in=coming.values("building")).exclude(pk__in=stepping)
    enqueue_many(ADVISE, [(building.pk, {}) for building in waiting], now=now, period=hour)
    # Such as a call that was put off in its ramp, once its set points are back.
    unplanned = coming.exclude(advice_plan__recovery_end__gt=now)
    unadvised = controlled.filter(pk__in=unplanned.values("building"))
    enqueue_many(
        ADVISE,
        [(building.pk, {}) for building in unadvised],
        now=now,
        period=floor_to_interval(now, 5, "UTC"),
    )


def _request_due_sheds(controlled: QuerySet[Building], hour: datetime, now: datetime) -> None:
    fresh = AdvisedShed.objects.filter(
        Q(made_at__gt=now - _SHED_EVERY) | Q(building__historic_until__isnull=False)
    )
    offering = AdvisedResource.objects.filter(resource__retired_at=None).values("resource__building")
    for building in controlled.filter(pk__in=offering).exclude(pk__in=fresh.values("building")):
        enqueue(SHED, now=now, building=building, period=hour)
