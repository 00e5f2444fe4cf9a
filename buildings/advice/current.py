"""What a building should do now, from its stored plans."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from buildings.advice.models import Fit, Plan
from buildings.advice.steps import COMING, governing, phase_of
from buildings.advice.triggers import REACH
from buildings.portfolio.models import Building

NONE = "none"
_GRACE = timedelta(minutes=2)  # For a worker to renew a step's advice.
_COMING_STALE_AFTER = timedelta(hours=2)


@dataclass(frozen=True)
class Current:
    status: str  # NONE, or the phase of the event.
    detail: str
    plan: Plan | None = None
    set_points: list[dict[str, Any]] = field(default_factory=list)  # To apply now. Empty: run as usual.
    valid_until: datetime | None = None
    staleness: str = ""  # Why the advice itself is out of date.

    @property
    def is_stale(self) -> bool:
        return bool(self.staleness or (self.plan and self.plan.has_stale_readings))

    @property
    def warnings(self) -> list[str]:
        figures = self.plan.figures if self.plan else None
        return [self.staleness] * bool(self.staleness) + (figures.warnings if figures else [])


def call_plans(now: datetime) -> QuerySet[Plan]:
    return Plan.objects.filter(recovery_end__gt=now).exclude(call=None).select_related("call__event")


def current_at(building: Building, now: datetime) -> Current:
    """Where it has no plan, say why."""
    current = current_of(call_plans(now).filter(building=building), now)
    if current.plan:
        return current
    if not building.controls.exists():
        return Current(NONE, "The building has no controls, so there is nothing to advise.")
    if reason := Fit.objects.filter(building=building).values_list("reason", flat=True).first():
        return Current(NONE, f"There is no advice. {reason}")
    if building.calls.taking_part().filter(event__end__gt=now, event__start__lt=now + REACH).exists():
        return Current(NONE, "The advice for its event is being worked out.")
    return current


def current_of(plans: Iterable[Plan], now: datetime) -> Current:
    """The plans are one building's."""
    plan = governing([each for each in plans if not (_is_off(each) and phase_of(each, now) == COMING)], now)
    if plan is None:
        return Current(NONE, "No event needs anything of this building. Run it as usual.")
    figures, phase = plan.figures, phase_of(plan, now)
    if figures is None:
        return Current(
            NONE, f"There is no advice for this event, so follow your own rule. {plan.reason}", plan
        )
    staleness = _staleness(plan, figures.minutes, now)
    if phase == COMING:
        return Current(phase, "Run as usual until the ramp begins.", plan, [], plan.ramp_start, staleness)
    if (position := figures.position_at(now)) is None:
        return Current(NONE, "The plan has run out, and no newer one has been made.", plan)
    detail = "Apply these set points now."
    if plan.is_called_off:
        detail = "The call no longer stands as it was. Bring set points back in these stages."
    until = figures.grid.start_of(position + 1)
    return Current(phase, detail, plan, figures.set_points_at(position), until, staleness)


def _is_off(plan: Plan) -> bool:
    assert plan.call
    return bool(plan.call.event.cancelled_at) or not plan.call.takes_part


def _staleness(plan: Plan, minutes: int, now: datetime) -> str:
    assert plan.call
    assert plan.made_at
    if plan.event_version != plan.call.event.version or (_is_off(plan) and not plan.is_called_off):
        return "The event has changed since this advice was made. New advice is on its way."
    if phase_of(plan, now) == COMING:
        is_old = now - plan.made_at > _COMING_STALE_AFTER
    else:
        is_old = now > max(plan.made_at + timedelta(minutes=minutes), plan.ramp_start) + _GRACE
    return "This advice is stale: no worker has renewed it. It follows the last plan." if is_old else ""
