"""The length of a step of advice, and which part of an event a moment lies in."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from buildings.advice.models import Plan
from buildings.metering.models import Meter
from buildings.portfolio.models import Building

STEPS_MINUTES = (5, 10, 15, 20, 30, 60)
EVENT, RAMP, RECOVERY, COMING, OVER = _BY_PRECEDENCE = ("event", "ramp", "recovery", "coming", "over")
LIVE = (RAMP, EVENT, RECOVERY)
USUAL_RAMP, USUAL_RECOVERY = timedelta(minutes=15), timedelta(hours=2)  # Where no event gives its own.


def step_minutes_of(building: Building) -> int | None:
    """Return the meter's step, or the next that divides an hour. None: it has no readings, or too coarse ones."""
    meter = (
        building.meters.filter(kind=Meter.Kind.TOTAL, is_estimate=False).exclude(readings_end=None).first()
    )
    return next((step for step in STEPS_MINUTES if meter and meter.minutes and step >= meter.minutes), None)


def recovery_of(wanted: timedelta, step_minutes: int) -> timedelta:
    """Set points come back in stages even where the programme allows no time for it."""
    return max(wanted, timedelta(minutes=max(60, 2 * step_minutes)))


def phase_of(plan: Plan, moment: datetime) -> str:
    ends = ((plan.ramp_start, COMING), (plan.start, RAMP), (plan.end, EVENT), (plan.recovery_end, RECOVERY))
    return next((phase for end, phase in ends if moment < end), OVER)


def governing(plans: Iterable[Plan], now: datetime) -> Plan | None:
    """Return the call's plan to go by. Events may touch, and then the next one's ramp cuts a recovery short."""
    current = [plan for plan in plans if plan.call_id and now < plan.recovery_end]
    return min(
        current, key=lambda plan: (_BY_PRECEDENCE.index(phase_of(plan, now)), plan.start), default=None
    )
