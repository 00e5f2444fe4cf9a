"""Making and remaking the plan of what a called building's appliances do."""

from datetime import datetime, timedelta

import numpy as np
from django.db import transaction

from buildings.appliances import statements
from buildings.appliances.cast import Cast
from buildings.appliances.models import Pause, PausePlan
from buildings.events.models import Call
from buildings.events.obstacles import callable_resources
from buildings.events.supply import supplies_of
from buildings.portfolio.models import Resource
from buildings.programmes.in_force import calendar_of
from forecasting.appliances.flexibility.turns import RESTART_GAP_MINUTES, plan_turns
from forecasting.capacity.regridding import regridded
from forecasting.series.grid import Floats, Grid, floor_to_interval, from_minute, to_minute

PLAN_MINUTES = 5
_NEAR_ENOUGH = 0.95  # Of the target. Staggering costs a minute here and there.
_MINUTE = timedelta(minutes=1)


@transaction.atomic
def plan_pauses(call: Call, now: datetime) -> None:
    """It holds the building's lock throughout, so that two events cannot both use up an appliance's rest."""
    call.building.lock()
    event, plan = call.event, PausePlan.objects.filter(call=call).first()
    if max(event.end, plan.event_end if plan else event.end) <= now:
        return  # What was done is a record.
    soonest = from_minute(to_minute(now) + 1)
    target_kw, obstacle = _target_kw(call)
    is_wanted = call.takes_part and not event.cancelled_at and target_kw is not None
    begun = list(plan.pauses.filter(start__lte=now)) if plan else []
    if plan and (not is_wanted or event.end < plan.event_end):
        _end_early(begun, max(event.end, soonest) if is_wanted else soonest)
    PausePlan.objects.filter(call=call).delete()
    if not begun and not (is_wanted and event.end > now):
        return

    cast = Cast(call, min([call.due_at, *(pause.start for pause in begun)]), begun, now)
    due, end = cast.grid.position_of(call.due_at), max(cast.grid.position_of(event.end), 0)
    pauses, target_kw = list(begun), (target_kw or 0.0) if is_wanted else 0.0
    earliest = max(due, cast.grid.position_of(soonest))
    if target_kw and earliest < end:
        cut_kw, rebound_kw = cast.effect_kw(begun)
        wanted_kw = np.where(np.arange(end) >= due, target_kw - (cut_kw - rebound_kw)[:end], 0)
        restarts = [cast.grid.position_of(pause.end) for pause in begun]
        pauses += cast.pauses_of(plan_turns(cast.players, wanted_kw, earliest=earliest, restarts=restarts))

    effect_kw = cast.effect_kw(pauses)
    lowest_kw = _lowest_kw(call, cast.grid, effect_kw[0] - effect_kw[1])
    plan = _stored(call, cast.grid, effect_kw, pauses, now)
    plan.target_kw, plan.lowest_kw, plan.is_met = target_kw, lowest_kw, lowest_kw >= _NEAR_ENOUGH * target_kw
    plan.left_out = cast.left_out(pauses, earliest, end, is_met=plan.is_met) if target_kw else []
    plan.statement = statements.statement_of(plan, pauses, obstacle) if is_wanted else statements.CALLED_OFF
    plan.save()
    for pause in pauses:
        pause.pk, pause.plan = None, plan
    Pause.objects.bulk_create(pauses)


def _target_kw(call: Call) -> tuple[float | None, str]:
    """Return the appliances' part of the call, by expected availability, and why it is 0. None: no such resource."""
    event, (usable, obstacles) = call.event, callable_resources(call)
    active = call.building.resources.filter(pk__in=obstacles, kind=Resource.Kind.APPLIANCES)
    if (resource := active.first()) is None:
        return None, ""
    if obstacles[resource.pk]:
        return 0.0, obstacles[resource.pk]
    if len(usable) == 1:
        return call.target_kw, ""
    grid, calendar = event.grid(event.programme.interval_minutes), calendar_of(event.programme)
    own, whole = (
        sum(float(each.expected_kw.sum()) for each in supplies_of(event, resources, grid, calendar).values())
        for resources in ([resource], usable)
    )
    return (call.target_kw * own / whole, "") if own else (0.0, "They are expected to have nothing to give.")


def _end_early(pauses: list[Pause], moment: datetime) -> None:
    for position, pause in enumerate(
        sorted((each for each in pauses if each.end > moment), key=lambda p: p.end)
    ):
        pause.end = min(pause.end, moment + position * RESTART_GAP_MINUTES * _MINUTE)


def _lowest_kw(call: Call, grid: Grid, net_kw: Floats) -> float:
    """Return the mean in the programme's tightest interval, over the part of it that the call covers."""
    event, minutes = call.event, grid.start_minutes
    during = (minutes >= to_minute(call.due_at)) & (minutes < to_minute(event.end))
    intervals = event.grid(event.programme.interval_minutes)
    cells = (minutes[during] - to_minute(intervals.start)) // intervals.minutes
    return min((float(net_kw[during][cells == cell].mean()) for cell in np.unique(cells)), default=0.0)


def _stored(call: Call, grid: Grid, effect_kw: Floats, pauses: list[Pause], now: datetime) -> PausePlan:
    start = floor_to_interval(grid.start, PLAN_MINUTES, call.event.timezone)
    ends = [pause.recovered_at if pause.rebound_share else pause.end for pause in pauses]
    shown = Grid.spanning(start, max([call.event.end, *ends]), PLAN_MINUTES)
    cut_kw, rebound_kw = regridded(effect_kw, grid, shown, 0.0)
    return PausePlan(
        call=call,
        made_at=now,
        event_end=call.event.end,
        start=shown.start,
        minutes=shown.minutes,
        cut_kw=cut_kw,
        rebound_kw=rebound_kw,
    )
