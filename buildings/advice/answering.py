"""Working out a what-if or a day plan."""

from datetime import datetime

from buildings.advice import triggers
from buildings.advice.cache import NeedsFitting
from buildings.advice.models import Plan
from buildings.advice.planning import curve_of, figures_of
from buildings.advice.scenes import Scene
from buildings.jobs.kinds import Save
from buildings.tariffs.prices import prices_per_kwh
from forecasting.control.goals import Goal, LeastCost, MostShed, Target
from forecasting.control.plant import NoAdvice


def answered(plan: Plan, now: datetime) -> Save:
    building, needs_fitting = plan.building, False
    plan.reason, plan.figures_json, plan.curve = "", None, []
    try:
        if plan.end <= building.clock(now):
            raise NoAdvice("That time passed before it could be planned. Choose another.")
        scene = Scene.of(building, plan.recovery_end, building.clock(now))
        plan.keep(figures_of(scene, plan, _goal(plan, scene), _warnings(plan, scene)))
        plan.curve = curve_of(scene, plan) if plan.purpose == Plan.Purpose.WHAT_IF else []
    except NoAdvice as reason:
        plan.reason, needs_fitting = str(reason), isinstance(reason, NeedsFitting)

    def save() -> None:
        results = {name: getattr(plan, name) for name in ("reason", "figures_json", "curve")}
        Plan.objects.filter(pk=plan.pk).exclude(made_at__gt=now).update(made_at=now, **results)
        if needs_fitting:
            triggers.request_readable_fit(building, now)

    return save


def _goal(plan: Plan, scene: Scene) -> Goal:
    if plan.purpose == Plan.Purpose.WHAT_IF:
        return MostShed(plan.comfort_weight) if plan.target_kw is None else Target(plan.target_kw)
    prices = prices_per_kwh(plan.building, scene.history.grid)
    if prices is None:
        raise NoAdvice("The building no longer has a tariff.")
    return LeastCost(prices, plan.comfort_weight, plan.least_kw, plan.most_kw)


def _warnings(plan: Plan, scene: Scene) -> list[str]:
    overlapping = {"event__ramp_start__lt": plan.recovery_end, "event__recovery_end__gt": plan.ramp_start}
    meets_event = scene.building.calls.taking_part().filter(**overlapping).exists()
    return [
        "The building is called to an event in this time, which this plan does not allow for."
    ] * meets_event
