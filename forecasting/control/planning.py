"""Choosing set points. The unknowns are each lever's level at a few knots, with straight lines between."""

from functools import cached_property

import numpy as np

from forecasting.control.goals import Goal, LeastCost, MostShed, Target
from forecasting.control.leeway import Leeway
from forecasting.control.levers import SIGNS, levels_of, terms_of, values_of
from forecasting.control.outlook import Outlook
from forecasting.control.plant import Plant
from forecasting.control.programme import Programme
from forecasting.series.averages import carried_forward
from forecasting.series.grid import Flags, Floats, Ints, to_minute

_MOST_KNOTS, _KNOT_MINUTES = 24, 15
_QUICKEST_RELEASE = 0.6  # Of the recovery: the time that a lever takes to come back from its furthest.
_CATCH_UP = 0.3  # How far from its target the rest of an event may aim, to make up for the start.
_MOST_DOUBT = 0.01  # Of the target: the spread that less certain levers may add to the shed.
# Costs, in units of all that the levers can shed.
_DEGREE_BEYOND_LIMIT = 3.0
_LEAST_POSSIBLE = 0.1
_STEP_TOO_LARGE = 20.0
_REBOUND = 0.1  # Under 1, so that no shed is given up for it.
_HARMLESS_REBOUND = 0.02
_EARLY = 0.02  # Of the largest discomfort, in the ramp.
_BEYOND_KW_BOUND = 1.0
_WITHIN_BOUNDS = 0.05  # Of prices and discomfort together, where there are bounds to come first.
_NEEDLESS = 1e-3  # Of the largest discomfort. It keeps a lever at rest where moving gains nothing.
_FOR_A_TARGET = 0.05  # The same, where the target comes first.


class Planner:
    def __init__(self, outlook: Outlook, plant: Plant) -> None:
        self.outlook, self.plant, self.leeway = outlook, plant, Leeway.of(outlook, plant)
        model, leeway, count = outlook.model, self.leeway, outlook.grid.count
        self._knots = _knots_of(outlook)
        self._spread = np.array(
            [np.interp(range(count), self._knots, one) for one in np.eye(len(self._knots))]
        ).T
        at_low, at_high = (levels_of(model.curves, end, leeway.usual) for end in (leeway.low, leeway.high))
        self._least, self._most = np.minimum(at_low, at_high), np.maximum(at_low, at_high)
        # By interval, output, lever and knot: what a unit of level adds.
        self._gains = np.einsum(
            "tolm,tkm->tolk", outlook.ahead.coefficients, terms_of(self._spread, model.minutes)
        )
        self._lingering = outlook.effects_of(leeway.usual).sum(axis=2)
        moves = (
            np.stack([leeway.high - leeway.usual, leeway.usual - leeway.low], -1)
            .reshape(count, -1)
            .max(axis=0)
        )
        self._units_per_level = np.maximum(moves, 0) / np.maximum(self._most.max(axis=0), 1e-6)
        self._degrees = self._units_per_level * np.repeat(
            [each.degrees_per_unit for each in plant.controls], 2
        )
        self._scale_kw = max(
            float(np.abs(self._gains[:, 0].sum(axis=2) * self._most).sum(axis=1).max()), 1e-6
        )

    def plan(self, goal: Goal) -> Floats:
        """Return the set points, by interval and control."""
        if isinstance(goal, LeastCost):
            # Both of a control's levers may be of use in a day, but never at once.
            rises = self._solve(goal, np.ones((len(self._knots), len(self._degrees)), bool))
            is_up = rises.reshape(len(rises), -1, 2) @ SIGNS >= 0
            allowed = np.stack([is_up, ~is_up], -1).reshape(rises.shape)
        else:
            allowed = np.broadcast_to(self._shedding_levers, (len(self._knots), len(self._degrees)))
        levels = self._spread @ self._solve(goal, allowed)
        return self.leeway.kept(values_of(self.outlook.model.curves, levels, self.leeway.usual))

    @cached_property
    def _shedding_levers(self) -> Flags:
        """Of each control's two, the one that sheds more. After the event, the one that has moved."""
        if not self.outlook.in_event.any():
            return self._most.max(axis=0) > 0
        shed_kw = (
            -(self._gains[:, 0].sum(axis=2) * self._most)[self.outlook.in_event].mean(axis=0).reshape(-1, 2)
        )
        return (np.arange(2) == shed_kw.argmax(axis=1)[:, None]).ravel() & (shed_kw.ravel() > 0)

    def _solve(self, goal: Goal, allowed: Flags) -> Floats:
        least = self._least[self._knots]
        most = np.where(allowed, self._most[self._knots], least)
        programme = Programme(least.T.ravel(), most.T.ravel())
        self._keep_zones(programme)
        self._keep_steps(programme)
        added, lingering = self._rows(0) / self._scale_kw, self._lingering[:, 0] / self._scale_kw
        during, after = self.outlook.in_event, self.outlook.after_event
        self._charge_discomfort(programme, _NEEDLESS / self._largest_discomfort, np.ones_like(during))
        if isinstance(goal, LeastCost):
            self._pay_tariff(programme, goal)
        else:
            programme.keep_below(added[after], _HARMLESS_REBOUND - lingering[after], _REBOUND)
            if (ramp := ~during & ~after).any():
                self._charge_discomfort(programme, _EARLY / self._largest_discomfort, ramp)
            if isinstance(goal, MostShed) and during.any():
                programme.add_cost(added[during].mean(axis=0))
                self._charge_discomfort(programme, goal.comfort_weight / self._scale_kw, during)
            elif isinstance(goal, Target) and during.any():
                self._meet(programme, goal)
        return programme.solve().reshape(most.T.shape).T

    def _rows(self, output: int) -> Floats:
        return self._gains[:, output].reshape(len(self._gains), -1)

    @property
    def _power(self) -> int:
        """mbCRT's programme is linear, and MBCRF's quadratic."""
        return 1 if self.outlook.model.method == "mbcrt" else 2

    @cached_property
    def _largest_discomfort(self) -> float:
        return max(float(((self._most.max(axis=0) * self._degrees) ** self._power).sum()), 1e-6)

    def _charge_discomfort(self, programme: Programme, weight: float, when: Flags) -> None:
        """Charge for the mean, over those intervals, of the set points' distances from their usual values."""
        degrees = np.kron(np.diag(self._degrees), self._spread[when])
        if self._power == 1:
            programme.add_cost(weight * degrees.sum(axis=0) / when.sum())
        else:
            programme.add_squares(degrees * np.sqrt(weight / when.sum()))

    def _meet(self, programme: Programme, target: Target) -> None:
        outlook = self.outlook
        during, wanted_kw = outlook.in_event, target.kw - outlook.baseline_excess_kw
        owed_kw = float((wanted_kw - outlook.shed_so_far_kw).sum() / during.sum())
        wanted_kw += float(np.clip(owed_kw, -_CATCH_UP * target.kw, _CATCH_UP * target.kw))
        added, gap = (
            self._rows(0)[during] / self._scale_kw,
            (wanted_kw + self._lingering[during, 0]) / self._scale_kw,
        )
        for sign in SIGNS:
            programme.keep_below(sign * added, -sign * gap, 0.5 / during.sum(), each=True)
            programme.keep_below(sign * added.mean(axis=0)[None], -sign * gap.mean()[None], 0.5)
        # Comfort comes after being sure of the target: levers whose effect varies carry only so much of it.
        spreads = outlook.model.noise.lever_spreads
        spreads = spreads - spreads[self._shedding_levers].min(initial=1)
        # One that seems to do little may yet do much on the day.
        least = np.outer(
            _LEAST_POSSIBLE / np.maximum(self._most.max(axis=0), 1e-6), self._spread[during].mean(axis=0)
        )
        doubt = np.maximum(-added.mean(axis=0), least.ravel()) * np.repeat(spreads.clip(0), len(self._knots))
        programme.keep_below(doubt[None], np.array([_MOST_DOUBT * target.kw / self._scale_kw]), 0.5)
        self._charge_discomfort(programme, _FOR_A_TARGET / self._largest_discomfort, during)

    def _pay_tariff(self, programme: Programme, goal: LeastCost) -> None:
        ahead, during, added = self.outlook.ahead, self.outlook.in_event, self._rows(0) / self._scale_kw
        prices = np.nan_to_num(carried_forward(goal.prices_per_kwh)[ahead.rows])
        weight, share = goal.comfort_weight / self._scale_kw, 1.0
        if (goal.least_kw, goal.most_kw) != (None, None):
            share = _WITHIN_BOUNDS / max(weight * self._largest_discomfort, 1)
        programme.add_cost(share * prices @ added / max(np.abs(prices).mean(), 1e-12) / len(prices))
        self._charge_discomfort(programme, share * weight, np.ones_like(during))
        unmoved_kw = (ahead.normal + self._lingering)[:, 0]
        for sign, bound_kw in zip(SIGNS, (goal.most_kw, goal.least_kw), strict=True):
            if bound_kw is not None:
                # The bound holds at every interval, and each stretch between knots pays for its own worst.
                room = sign * (bound_kw - unmoved_kw) / self._scale_kw
                for span in np.split(np.arange(len(room)), self._knots[1:]):
                    programme.keep_below(sign * added[span], room[span], _BEYOND_KW_BOUND / len(self._knots))

    def _keep_zones(self, programme: Programme) -> None:
        """A zone that would be beyond a limit anyway, as at night, is only kept from getting worse."""
        checked = np.union1d(self._knots, (self._knots[1:] + self._knots[:-1]) // 2)
        for output, zone in enumerate(self.plant.zones, start=1):
            unmoved_c = (self.outlook.ahead.normal + self._lingering)[checked, output]
            if zone.priority and not np.isnan(unmoved_c).any():
                rows = self._rows(output)[checked]
                room_c = np.maximum(np.append(zone.high_c - unmoved_c, unmoved_c - zone.low_c), 0)
                programme.keep_below(np.vstack([rows, -rows]), room_c, _DEGREE_BEYOND_LIMIT * zone.priority)

    def _keep_steps(self, programme: Programme) -> None:
        """In the ramp a lever only goes out. After the event it only comes back, and in stages."""
        outlook, levers = self.outlook, len(self._degrees)
        before = levels_of(outlook.model.curves, outlook.values, outlook.usual)[outlook.first - 1]
        lengths, after = np.diff(self._knots, prepend=-1), outlook.after_event[self._knots]
        step = np.repeat(self.leeway.largest_steps, 2) / np.maximum(self._units_per_level, 1e-9)
        recovery = (
            (outlook.timeline.recovery_end - outlook.timeline.end).total_seconds() / 60 / outlook.grid.minutes
        )
        left = (
            to_minute(outlook.timeline.recovery_end) - to_minute(outlook.grid.start)
        ) / outlook.grid.minutes
        furthest = np.maximum(self._most.max(axis=0), before)
        release = np.minimum(step, furthest / max(_QUICKEST_RELEASE * min(recovery, left), 1))
        rises = np.where(after, 0, step[:, None] * lengths)
        falls = np.where(after, release[:, None], step[:, None]) * lengths
        falls[:, ~after & ~outlook.in_event[np.maximum(self._knots - 1, 0)] & (self._knots > 0)] = 0
        rises[:, 0] += before
        falls[:, 0] -= before
        changes = np.kron(np.eye(levers), np.eye(len(lengths)) - np.eye(len(lengths), k=-1))
        for lever, own in enumerate(np.split(changes, levers)):
            programme.keep_below(
                np.vstack([own, -own]), np.append(rises[lever], falls[lever]), _STEP_TOO_LARGE
            )


def _knots_of(outlook: Outlook) -> Ints:
    """Return regular ones, and one on either side of each moment at which the aim changes."""
    grid, timeline = outlook.grid, outlook.timeline
    apart = max(_KNOT_MINUTES // grid.minutes, -(-grid.count // _MOST_KNOTS), 1)
    turns = np.array(
        [grid.position_of(each) for each in (timeline.start, timeline.end, timeline.recovery_end)]
    )
    knots = np.concatenate(
        [np.arange(turns[0] % apart, grid.count, apart), turns, turns - 1, [0, grid.count - 1]]
    )
    return np.unique(knots[(knots >= 0) & (knots < grid.count)])
