"""Plans that someone asks for: a what-if window, or a day against the tariff."""

from datetime import date, datetime, timedelta

import numpy as np
from django.db import transaction

from buildings.advice import triggers
from buildings.advice.models import Plan
from buildings.advice.steps import USUAL_RAMP, USUAL_RECOVERY, recovery_of, step_minutes_of
from buildings.errors import InputError
from buildings.portfolio.models import Building
from buildings.tariffs.prices import prices_per_kwh
from forecasting.series.grid import Grid, floor_to_interval, local_day

LONGEST_WHAT_IF = timedelta(hours=12)
_KEPT_COUNT = 20  # For each building, so that an address stays good for a while.


def ask_what_if(
    building: Building,
    start: datetime,
    end: datetime,
    *,
    target_kw: float | None = None,
    comfort_weight: float = 0.0,
    now: datetime,
) -> Plan:
    clock = building.clock(now)
    if not timedelta(0) < end - start <= LONGEST_WHAT_IF:
        raise InputError(
            f"The window must end after it starts, and within {LONGEST_WHAT_IF.seconds // 3600} hours."
        )
    if not clock <= start <= clock + triggers.REACH:
        raise InputError(
            f"The window must start within the next {triggers.REACH.days} days{_since(building)}."
        )
    recovery = recovery_of(USUAL_RECOVERY, step_minutes_of(building) or 60)
    plan = Plan(purpose=Plan.Purpose.WHAT_IF, target_kw=target_kw, comfort_weight=comfort_weight)
    plan.ramp_start, plan.start, plan.end, plan.recovery_end = start - USUAL_RAMP, start, end, end + recovery
    return _asked(building, plan, now)


def ask_day_plan(
    building: Building,
    day: date,
    *,
    least_kw: float | None = None,
    most_kw: float | None = None,
    comfort_weight: float = 1.0,
    now: datetime,
) -> Plan:
    """Of today, plan what is left."""
    clock, zone = building.clock(now), building.timezone
    if not 0 <= (day - local_day(clock, zone)).days < triggers.REACH.days:
        raise InputError(f"Choose one of the next {triggers.REACH.days} days{_since(building)}.")
    if least_kw is not None and most_kw is not None and least_kw >= most_kw:
        raise InputError("The highest load must be above the lowest.")
    hours = Grid.of_days(day, day, zone, 60)
    start = max(hours.start, floor_to_interval(clock, step_minutes_of(building) or 60, zone))
    prices = prices_per_kwh(building, Grid.spanning(start, hours.end, 5))
    if prices is None:
        raise InputError("A day plan needs a tariff. Enter or upload one on the Tariff tab.")
    if np.isnan(prices).any():
        raise InputError("The tariff has no price for part of that day. Add it on the Tariff tab.")
    plan = Plan(purpose=Plan.Purpose.DAY, least_kw=least_kw, most_kw=most_kw, comfort_weight=comfort_weight)
    plan.ramp_start, plan.start, plan.end, plan.recovery_end = (
        start,
        start,
        hours.end,
        hours.end + USUAL_RECOVERY,
    )
    return _asked(building, plan, now)


def _since(building: Building) -> str:
    end = building.historic_until
    return f", counted from its last readings on {local_day(end, building.timezone)}" if end else ""


@transaction.atomic
def _asked(building: Building, plan: Plan, now: datetime) -> Plan:
    if not building.controls.exists():
        raise InputError("The building has no controls. Declare them on the Controls tab.")
    plan.building, plan.asked_at = building, now
    plan.save()
    spent = building.advice_plans.filter(call=None).values_list("pk", flat=True)[_KEPT_COUNT:]
    Plan.objects.filter(pk__in=list(spent)).delete()
    triggers.request_answer(plan, now)
    return plan
