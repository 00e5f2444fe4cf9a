"""What to advise when the model is lost in mid-event: set points must not be left where they are, or dropped."""

from datetime import datetime

import numpy as np

from buildings.advice.figures import ControlTrack, Figures, array, listed
from buildings.advice.models import Plan
from buildings.advice.steps import LIVE, phase_of
from forecasting.series.grid import Grid, to_minute

_RULE = (
    "Set points stay as last advised until the event ends, and then come back evenly. Nothing is predicted."
)


def held(plan: Plan, old: Plan | None, now: datetime) -> Figures | None:
    """Return None unless earlier advice is in force."""
    before = old.figures if old and phase_of(plan, now) in LIVE else None
    if before is None or (position := before.position_at(now)) is None:
        return None
    grid = Grid.spanning(before.grid.start_of(position), plan.recovery_end, before.minutes)
    rows = np.minimum(position + np.arange(grid.count), before.grid.count - 1)
    # A release that was already under way goes on from where it has come to.
    was_returning = old is not None and old.end <= before.grid.start_of(position)
    leaves_at = to_minute(grid.start) if was_returning else to_minute(plan.end) - grid.minutes
    share = np.interp(grid.start_minutes, [leaves_at, to_minute(plan.recovery_end)], [1, 0])
    ids = set(plan.building.controls.values_list("pk", flat=True))

    def track(each: ControlTrack) -> ControlTrack:
        values, usual = array(each.values)[rows], array(each.usual)[rows]
        kept = usual + share * (values[0] - usual[0])
        lowest, highest = np.minimum(values[0], usual), np.maximum(values[0], usual)
        return ControlTrack(each.id, each.name, each.unit, listed(kept.clip(lowest, highest)), listed(usual))

    return Figures(
        to_minute(grid.start),
        grid.minutes,
        [track(each) for each in before.controls if each.id in ids],
        normal_kw=[None] * grid.count,
        kw=[None] * grid.count,
        reasons=[_RULE],
        warnings=[plan.reason],
    )
