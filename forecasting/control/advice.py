"""Advice: a plan of set points, what it should do, and why."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np

from forecasting.control.explaining import reasons_for
from forecasting.control.goals import Goal, LeastCost, MostShed, Target, Timeline
from forecasting.control.history import History
from forecasting.control.model import Model
from forecasting.control.outlook import Outlook
from forecasting.control.planning import Planner
from forecasting.control.plant import Plant
from forecasting.series.grid import Flags, Floats, Grid

TRADE_WEIGHTS = (0, 0.5, 1, 2, 5, 10, 20, 50, 100)
_MET_WITHIN = 0.02


@dataclass(frozen=True, eq=False)
class Outcome:
    """Set points and what they should do, by interval: from now or the ramp, to an hour after the recovery."""

    grid: Grid
    in_event: Flags
    after_event: Flags
    set_points: Floats  # A column for each control. The first row is the one to apply now.
    usual: Floats
    normal_kw: Floats  # Had no control moved.
    kw: Floats
    zones_c: Floats  # A column for each zone; NaN for one that has no model.

    @classmethod
    def of(cls, outlook: Outlook, set_points: Floats, effects: Floats) -> Self:
        normal = outlook.ahead.normal
        return cls(
            outlook.grid,
            outlook.in_event,
            outlook.after_event,
            set_points,
            outlook.usual[outlook.first :],
            normal[:, 0],
            (normal + effects)[:, 0],
            (normal + effects)[:, 1:],
        )

    @property
    def shed_kw(self) -> float:
        """The mean over what is left of the event; NaN once it is over."""
        return float((self.normal_kw - self.kw)[self.in_event].mean()) if self.in_event.any() else np.nan

    @property
    def rebound_kw(self) -> float:
        return float((self.kw - self.normal_kw)[self.after_event].max(initial=0))

    def degree_hours(self, plant: Plant) -> float:
        """Return the time and distance beyond the zones' limits in the event: their mean, by priority."""
        low_c, high_c, weights = (
            np.array([(z.low_c, z.high_c, z.priority) for z in plant.zones]).reshape(-1, 3).T
        )
        zones_c = self.zones_c[self.in_event]
        beyond_c = np.nan_to_num(np.maximum(np.maximum(zones_c - high_c, low_c - zones_c), 0))
        return float(beyond_c.sum(axis=0) @ weights / (weights.sum() or 1) * self.grid.minutes / 60)

    def discomfort_c(self, plant: Plant) -> float:
        """Return the set points' distance from their usual values in the event, as a root mean square of degrees."""
        degrees = (self.set_points - self.usual)[self.in_event] * [
            each.degrees_per_unit for each in plant.controls
        ]
        return float(np.sqrt((degrees**2).sum() / max(len(degrees), 1)))

    def saving(self, prices_per_kwh: Floats) -> float:
        """The prices are on this grid."""
        return float(np.nansum((self.normal_kw - self.kw) * prices_per_kwh) * self.grid.minutes / 60)


@dataclass(frozen=True, eq=False)
class Advice:
    outcome: Outcome
    event_shed_kw: float  # The mean over the whole event, with what has been shed so far.
    possible_kw: float | None  # For a target that cannot be met: the most that the whole event can average.
    reasons: tuple[str, ...]  # The rule behind it, in sentences.
    warnings: tuple[str, ...]


def advise(
    model: Model, plant: Plant, history: History, timeline: Timeline, goal: Goal, now: datetime
) -> Advice:
    """The history runs from LOOK_BACK before `now` to LOOK_ON after the recovery. Raises NoAdvice."""
    outlook = Outlook.of(model, history, timeline, now, goal if isinstance(goal, Target) else None)
    planner = Planner(outlook, plant)
    outcome = _planned(planner, goal)
    shed_kw, possible_kw = _whole_event_kw(outlook, outcome), None
    if isinstance(goal, Target) and outcome.in_event.any() and shed_kw < (1 - _MET_WITHIN) * goal.kw:
        most = _planned(planner, MostShed())
        if (most_kw := _whole_event_kw(outlook, most)) < goal.kw:
            outcome, shed_kw, possible_kw = most, most_kw, most_kw
    warnings = _warnings(planner, outcome, goal, possible_kw)
    return Advice(outcome, shed_kw, possible_kw, reasons_for(planner, outcome.set_points), warnings)


def trade_off(
    model: Model, plant: Plant, history: History, timeline: Timeline, now: datetime
) -> dict[float, Outcome]:
    """Return the plan that each weight on comfort gives."""
    planner = Planner(Outlook.of(model, history, timeline, now), plant)
    return {weight: _planned(planner, MostShed(weight)) for weight in TRADE_WEIGHTS}


def _planned(planner: Planner, goal: Goal) -> Outcome:
    set_points = planner.plan(goal)
    return Outcome.of(planner.outlook, set_points, planner.outlook.effects_of(set_points).sum(axis=2))


def _whole_event_kw(outlook: Outlook, outcome: Outcome) -> float:
    shed_kw = np.append(outlook.shed_so_far_kw, (outcome.normal_kw - outcome.kw)[outcome.in_event])
    return float(shed_kw.mean() + outlook.baseline_excess_kw) if shed_kw.size else np.nan


def _warnings(planner: Planner, outcome: Outcome, goal: Goal, possible_kw: float | None) -> tuple[str, ...]:
    found, leeway = [], planner.leeway
    if isinstance(goal, Target) and possible_kw is not None:
        found.append(
            f"{goal.kw:,.0f} kW is out of reach. The limits allow about {max(possible_kw, 0):,.0f} kW."
        )
    if isinstance(goal, LeastCost):
        kw = outcome.kw[outcome.in_event]
        if goal.most_kw is not None and kw.max() > goal.most_kw + _MET_WITHIN * abs(goal.most_kw) / 4:
            found.append(f"Load cannot be kept under {goal.most_kw:,.0f} kW. Its peak is {kw.max():,.0f} kW.")
        if goal.least_kw is not None and kw.min() < goal.least_kw - _MET_WITHIN * abs(goal.least_kw) / 4:
            found.append(
                f"Load cannot be kept over {goal.least_kw:,.0f} kW. Its lowest is {kw.min():,.0f} kW."
            )
    if outcome.in_event.any():
        is_stuck = (leeway.high - leeway.low)[outcome.in_event].max(axis=0) < 1e-9
        found += [
            f"{control.name} is left alone: the history has not seen it moved within its limits at these hours."
            for control, stuck in zip(planner.plant.controls, is_stuck, strict=True)
            if stuck
        ]
    found += [
        f"{zone.name} has too few readings, so its limits are not checked."
        for zone, response in zip(planner.plant.zones, planner.outlook.model.responses[1:], strict=True)
        if response is None
    ]
    return tuple(found)
