"""The rule behind a piece of advice, in words."""

import numpy as np

from forecasting.control.disturbances import HOUR, UNITS, WORKING_DAY
from forecasting.control.outlook import Outlook
from forecasting.control.planning import Planner
from forecasting.control.plant import Control
from forecasting.series.grid import Floats

_NEAR_LIMIT_C = 0.1
_NOTABLE_STRENGTH = 0.15


def reasons_for(planner: Planner, set_points: Floats) -> tuple[str, ...]:
    outlook, during = planner.outlook, planner.outlook.in_event
    if not during.any():
        return ("The event is over. Set points come back in stages, so that stored heat makes no new peak.",)
    effects = outlook.effects_of(set_points)[during]
    shed_kw = -effects[:, 0].mean(axis=0).reshape(-1, 2).sum(axis=1)
    moves = (set_points - planner.leeway.usual)[during].mean(axis=0)
    strengths = outlook.strengths.reshape(-1, 2)
    reasons = [_region(outlook)]
    for at, control in enumerate(planner.plant.controls):
        if abs(moves[at]) > outlook.model.habits.jitter[at] / 2:
            reasons.append(_worth(control, moves[at], shed_kw[at], strengths[at, int(moves[at] < 0)]))
    zones_c = (outlook.ahead.normal[during] + effects.sum(axis=2))[:, 1:]
    at_limit = [
        zone.name
        for zone, zone_c, effect_c in zip(
            planner.plant.zones, zones_c.T, effects.sum(axis=2).T[1:], strict=True
        )
        if zone.priority
        and (np.minimum(zone.high_c - zone_c, zone_c - zone.low_c) < _NEAR_LIMIT_C)[
            abs(effect_c) > _NEAR_LIMIT_C
        ].any()
    ]
    if at_limit:
        more = f" and {len(at_limit) - 3} more" if len(at_limit) > 3 else ""
        reasons.append(f"The comfort limit is reached in {', '.join(at_limit[:3])}{more}.")
    return tuple(reasons)


def _region(outlook: Outlook) -> str:
    """Of a forest, tell the path of the tree whose leaf is nearest to the average."""
    response, row = outlook.model.responses[0], outlook.ahead.disturbances[outlook.in_event][:1]
    assert response
    leaves = np.concatenate(response.trees.by_tree(row))
    tree = response.trees.trees[int(np.abs(leaves - leaves.mean(axis=0)).sum(axis=1).argmin())]
    names = outlook.model.disturbance_names
    conditions = [_condition(names[feature], *ends) for feature, ends in tree.region_of(row[0]).items()]
    if not conditions:
        return "This rests on all the times when the controls were moved."
    lead = "This rests on" if len(leaves) == 1 else f"The most typical of {len(leaves)} trees rests on"
    return f"{lead} earlier times when {' and '.join(conditions)}."


def _condition(name: str, low: float, high: float) -> str:
    if name == WORKING_DAY:
        return f"it was {'' if low > -np.inf else 'not '}a working day"

    def text(value: float) -> str:
        if name == HOUR:
            return "{:02}:{:02}".format(*divmod(int(np.ceil(value * 60)), 60))
        return f"{value:.{0 if abs(value) >= 100 else 1}f} {UNITS[name]}"

    subject, below, above = ("it", "before", "after") if name == HOUR else (name, "at most", "above")
    if np.isfinite([low, high]).all():
        return f"{subject} was between {text(low)} and {text(high)}"
    return f"{subject} was {above} {text(low)}" if np.isfinite(low) else f"{subject} was {below} {text(high)}"


def _worth(control: Control, move: float, shed_kw: float, strength: float) -> str:
    size = f"{abs(move):.2g} {control.unit}".strip()
    text = (
        f"{control.name} {size} {'above' if move > 0 else 'below'} its usual value "
        f"{'saves' if shed_kw >= 0 else 'adds'} about {abs(shed_kw):,.0f} kW."
    )
    if abs(strength - 1) > _NOTABLE_STRENGTH:
        text += f" The meter shows it to have {strength:.0%} of its usual effect today."
    return text
