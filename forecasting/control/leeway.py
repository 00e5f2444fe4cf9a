"""Where each control may be in each interval of a plan."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.control.outlook import Outlook
from forecasting.control.plant import Plant
from forecasting.series.grid import Floats, to_minute


@dataclass(frozen=True, eq=False)
class Leeway:
    """By interval and control."""

    usual: Floats
    low: Floats
    high: Floats
    largest_steps: Floats  # By control, in one interval.
    last_move: Floats  # How far each control was from its usual value, just before the plan.

    @classmethod
    def of(cls, outlook: Outlook, plant: Plant) -> Self:
        """Keep within the control's bounds, what history has seen, and reach of both now and the recovery's end."""
        grid, rows, controls = outlook.grid, outlook.ahead.rows, plant.controls
        usual = outlook.usual[rows]
        seen_low, seen_high = (
            np.nan_to_num(seen[rows]) for seen in outlook.model.habits.seen_in(outlook.history)
        )
        watched = [zone for zone in plant.zones if zone.priority]
        coolest_c, warmest_c = (
            max((zone.low_c for zone in watched), default=-np.inf),
            min((zone.high_c for zone in watched), default=np.inf),
        )
        low = [max(each.low, coolest_c) if each.sets_zones else each.low for each in controls]
        high = [min(each.high, warmest_c) if each.sets_zones else each.high for each in controls]
        down = np.maximum(usual - np.maximum(seen_low, low), 0)
        up = np.maximum(np.minimum(seen_high, high) - usual, 0)
        last_move = (outlook.values - outlook.usual)[outlook.first - 1]
        # On the way back a control may pass through hours in which it has never been tried.
        after = outlook.after_event
        for room, held in ((up, last_move), (down, -last_move)):
            room[after] = room[~after][-1] if not after.all() else np.maximum(held, 0)
        up = np.minimum(up, np.maximum([each.high for each in controls] - usual, 0))
        down = np.minimum(down, np.maximum(usual - [each.low for each in controls], 0))
        steps = np.array(
            [min(each.largest_step * grid.minutes / 5, each.high - each.low) for each in controls]
        )
        left = np.maximum((to_minute(outlook.timeline.recovery_end) - grid.start_minutes) // grid.minutes, 0)
        up, down = (np.minimum(room, left[:, None] * steps) for room in (up, down))
        reach = np.arange(1, grid.count + 1)[:, None] * steps
        lowest, highest = (np.clip(move, last_move - reach, last_move + reach) for move in (-down, up))
        return cls(usual, usual + lowest, usual + highest, steps, last_move)

    def kept(self, planned: Floats) -> Floats:
        """Return the plan within these limits exactly, which a programme over a few knots only nearly does."""
        kept, move = np.empty_like(planned), self.last_move
        for at, usual in enumerate(self.usual):
            within_step = np.clip(planned[at] - usual, move - self.largest_steps, move + self.largest_steps)
            kept[at] = np.clip(usual + within_step, self.low[at], self.high[at])
            move = kept[at] - usual
        return kept
