"""Judging fixed rules with auto-regressive trees: zones first and then power, step by step (Behl et al., 3.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from forecasting.control.advice import Outcome
from forecasting.control.goals import Timeline
from forecasting.control.history import History
from forecasting.control.model import Model
from forecasting.control.outlook import Outlook
from forecasting.control.plant import Plant
from forecasting.control.stepping import ORDER, Autoregression, inputs_of
from forecasting.series.grid import Floats, to_minute


@dataclass(frozen=True)
class Stage:
    from_minute: int  # After the event's start.
    values: Mapping[str, float]  # By the control's name. One that is left out stays at its usual value.


@dataclass(frozen=True)
class Strategy:
    name: str
    stages: tuple[Stage, ...]
    release_minutes: int = 0  # After the end, set points come back evenly over this time.


@dataclass(frozen=True, eq=False)
class Judgement:
    strategy: Strategy
    outcome: Outcome
    # Controls that it takes beyond the history. It is judged as if they stopped there.
    unseen: tuple[str, ...]


def judge(
    model: Model,
    steppers: Sequence[Autoregression | None],
    plant: Plant,
    history: History,
    timeline: Timeline,
    strategies: Sequence[Strategy],
    now: datetime,
) -> list[Judgement]:
    """Return them with the most shed first, for what is left of the event. Raises NoAdvice."""
    outlook = Outlook.of(model, history, timeline, now)
    low, high = (np.nan_to_num(seen[outlook.ahead.rows]) for seen in model.habits.seen_in(outlook.history))
    judged = []
    for strategy in strategies:
        wanted = _set_points(outlook, plant, strategy)
        held = np.where(outlook.in_event[:, None], np.clip(wanted, low, high), wanted)
        is_unseen = np.abs(held - wanted).max(axis=0) > 2.5 * model.habits.jitter
        held = _released(outlook, held, strategy)
        unseen = tuple(
            control.name for control, beyond in zip(plant.controls, is_unseen, strict=True) if beyond
        )
        judged.append(
            Judgement(strategy, Outcome.of(outlook, held, _effects(outlook, steppers, held)), unseen)
        )
    return sorted(judged, key=lambda each: -np.nan_to_num(each.outcome.shed_kw))


def _set_points(outlook: Outlook, plant: Plant, strategy: Strategy) -> Floats:
    usual = outlook.usual[outlook.first :]
    values, minutes = usual.copy(), outlook.grid.start_minutes - to_minute(outlook.timeline.start)
    for stage in sorted(strategy.stages, key=lambda stage: stage.from_minute):
        rows = outlook.in_event & (np.maximum(minutes, 0) >= stage.from_minute)
        for at, control in enumerate(plant.controls):
            values[rows, at] = stage.values.get(control.name, usual[rows, at])
    return values


def _released(outlook: Outlook, values: Floats, strategy: Strategy) -> Floats:
    usual, during = outlook.usual[outlook.first :], outlook.in_event
    if not (during.any() and strategy.release_minutes):
        return values
    passed = outlook.grid.start_minutes + outlook.grid.minutes - to_minute(outlook.timeline.end)
    left = np.clip(1 - passed / strategy.release_minutes, 0, 1)[:, None] * (values - usual)[during][-1]
    return np.where(outlook.after_event[:, None], usual + left, values)


def _effects(outlook: Outlook, steppers: Sequence[Autoregression | None], values: Floats) -> Floats:
    """Leaves are linear, so a run from what the controls have done so far gives the difference from normal."""
    model, first, ahead = outlook.model, outlook.first, outlook.ahead
    terms = model.terms(np.vstack([outlook.values[:first], values]), outlook.usual)
    past = model.local(outlook.history, np.arange(first - ORDER, first).clip(0)).effects(terms)
    earlier = past.sum(axis=2)
    effects = np.zeros((len(values), len(steppers)))
    zone_inputs = inputs_of(terms[first - 1 :], ahead.strain)
    for output, stepper in enumerate(steppers[1:], start=1):
        if stepper:
            effects[:, output] = stepper.run(ahead.disturbances, zone_inputs, earlier[:, output])
    assert steppers[0]
    as_today = terms[first - 1 :] * outlook.strengths[:, None]
    inputs = inputs_of(as_today, ahead.strain, np.vstack([earlier[-1:], effects])[:, 1:])
    effects[:, 0] = steppers[0].run(ahead.disturbances, inputs, past[:, 0] @ outlook.strengths)
    return effects
