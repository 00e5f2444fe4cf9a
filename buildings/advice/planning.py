"""Working out a plan's figures: the advice, the strategies beside it, and the trade against comfort."""

from datetime import timedelta
from typing import Any

import numpy as np

from buildings.advice.figures import ControlTrack, Figures, Option, ZoneTrack, known, listed
from buildings.advice.models import Plan
from buildings.advice.money import Deal
from buildings.advice.scenes import Scene
from buildings.tariffs.prices import currency_of, prices_per_kwh
from forecasting.control.advice import Outcome, advise, trade_off
from forecasting.control.goals import Goal
from forecasting.control.strategies import Stage, Strategy, judge
from forecasting.series.grid import Floats, to_minute

ADVISED = "Advised plan"
_SHOWN_BEFORE = timedelta(hours=2)


def figures_of(scene: Scene, plan: Plan, goal: Goal, warnings: list[str]) -> Figures:
    """Raises NoAdvice."""
    advice = advise(scene.advisor.model, scene.plant, scene.history, plan.timeline, goal, scene.now)
    outcome, building, deal = advice.outcome, scene.building, Deal.of(plan)
    prices, past = prices_per_kwh(building, outcome.grid), scene.history.grid
    since = max(past.position_of(plan.ramp_start - _SHOWN_BEFORE), 0)
    earlier_kw = scene.history.kw[since : past.position_of(outcome.grid.start)]
    controls = zip(
        scene.control_ids, scene.plant.controls, outcome.set_points.T, outcome.usual.T, strict=True
    )
    is_compared = plan.purpose != Plan.Purpose.DAY and outcome.in_event.any()
    return Figures(
        to_minute(outcome.grid.start),
        outcome.grid.minutes,
        controls=[
            ControlTrack(pk, control.name, control.unit, listed(values), listed(usual))
            for pk, control, values, usual in controls
        ],
        normal_kw=listed(outcome.normal_kw),
        kw=listed(outcome.kw),
        zones=[
            ZoneTrack(zone.name, zone.low_c, zone.high_c, listed(temps_c))
            for zone, temps_c in zip(scene.plant.zones, outcome.zones_c.T, strict=True)
        ],
        earlier_kw=[] if np.isnan(earlier_kw).all() else listed(earlier_kw),
        prices_per_kwh=[]
        if prices is None
        else [None if np.isnan(each) else each for each in prices.tolist()],
        options=[
            _option(scene, ADVISED, None, outcome, (), deal, prices),
            *(_strategies(scene, plan, deal, prices) if is_compared else []),
        ],
        event_shed_kw=known(advice.event_shed_kw),
        possible_kw=known(advice.possible_kw),
        event_currency=deal.terms.currency if deal else "",
        tariff_currency=currency_of(building) or "",
        reasons=list(advice.reasons),
        warnings=[*warnings, *advice.warnings],
    )


def curve_of(scene: Scene, plan: Plan) -> list[dict[str, Any]]:
    """Raises NoAdvice."""
    outcomes = trade_off(scene.advisor.model, scene.plant, scene.history, plan.timeline, scene.now)
    return [
        {
            "comfort_weight": weight,
            "shed_kw": known(outcome.shed_kw),
            "discomfort_c": known(outcome.discomfort_c(scene.plant)),
            "warmest_c": _ends_c(outcome)[1],
        }
        for weight, outcome in outcomes.items()
        if outcome.in_event.any()
    ]


def _strategies(scene: Scene, plan: Plan, deal: Deal | None, prices: Floats | None) -> list[Option]:
    names = {str(pk): each.name for pk, each in zip(scene.control_ids, scene.plant.controls, strict=True)}
    rows = {row.name: row for row in scene.building.strategies.all()}
    strategies = [
        Strategy(row.name, tuple(_stage(each, names) for each in row.stages), row.release_minutes)
        for row in rows.values()
    ]
    if not strategies:
        return []
    model, steppers = scene.advisor.model, scene.advisor.steppers
    return [
        _option(
            scene, each.strategy.name, rows[each.strategy.name].pk, each.outcome, each.unseen, deal, prices
        )
        for each in judge(model, steppers, scene.plant, scene.history, plan.timeline, strategies, scene.now)
    ]


def _stage(stored: dict[str, Any], names: dict[str, str]) -> Stage:
    """A control that has since been removed is left out."""
    return Stage(
        stored["from_minute"], {names[pk]: each for pk, each in stored["values"].items() if pk in names}
    )


def _option(
    scene: Scene,
    name: str,
    strategy_id: int | None,
    outcome: Outcome,
    unseen: tuple[str, ...],
    deal: Deal | None,
    prices: Floats | None,
) -> Option:
    coolest_c, warmest_c = _ends_c(outcome)
    return Option(
        name,
        strategy_id,
        shed_kw=known(outcome.shed_kw),
        rebound_kw=known(outcome.rebound_kw),
        degree_hours=None if warmest_c is None else known(outcome.degree_hours(scene.plant)),
        discomfort_c=known(outcome.discomfort_c(scene.plant)) if outcome.in_event.any() else None,
        coolest_c=coolest_c,
        warmest_c=warmest_c,
        event_amount=deal.amount(outcome) if deal else None,
        tariff_amount=None if prices is None or np.isnan(prices).any() else known(outcome.saving(prices)),
        kw=listed(outcome.kw),
        unseen=list(unseen),
    )


def _ends_c(outcome: Outcome) -> tuple[float | None, float | None]:
    zones_c = outcome.zones_c[outcome.in_event]
    zones_c = zones_c[~np.isnan(zones_c)]
    return (known(zones_c.min()), known(zones_c.max())) if zones_c.size else (None, None)
