"""Whether an appliance's readings can bear a model. Flat standby and days of rest are no fault here."""

from datetime import datetime

import numpy as np

from forecasting.appliances.timeline import SLOTS_PER_DAY, Timeline
from forecasting.load.checks import STALE_AFTER, USELESS_AFTER
from forecasting.load.fallback import Fallback, FallbackReason
from forecasting.wording import shown

MIN_TRAINING_DAYS = 2
_DAYS_SLACK = 0.25


def check_anything_known(timeline: Timeline, origin: datetime, end: datetime | None) -> Fallback | None:
    """`end` is when the usable readings stop."""
    if end is None:
        return Fallback(FallbackReason.NO_DATA, "There are no usable readings to forecast from.")
    if origin - end > USELESS_AFTER:
        return Fallback(FallbackReason.NO_DATA, _silence(timeline, end))
    return None


def check_readings(timeline: Timeline, origin: datetime, end: datetime, fitted_at: int) -> Fallback | None:
    """`fitted_at` is the position at which the training stops."""
    if origin - end > STALE_AFTER:
        return Fallback(FallbackReason.STALE_DATA, _silence(timeline, end))
    days = np.count_nonzero(~np.isnan(timeline.kw[:fitted_at])) / SLOTS_PER_DAY
    if days + _DAYS_SLACK < MIN_TRAINING_DAYS:
        detail = f"The model needs {MIN_TRAINING_DAYS} days of usable readings and has {int(days)}."
        return Fallback(FallbackReason.TOO_LITTLE_DATA, detail)
    anchor = timeline.layout.grid.position_of(end)
    if timeline.unused_days[timeline.layout.cells[anchor] // SLOTS_PER_DAY - 1]:
        stopped = int(np.flatnonzero(timeline.kw[:anchor] > 0)[-1]) + 1
        if anchor - stopped >= SLOTS_PER_DAY:
            since = shown(timeline.layout.grid.start_of(stopped), timeline.layout.timezone)
            detail = f"It has drawn nothing since {since}, far longer than usual. It may be unplugged."
            return Fallback(FallbackReason.OUT_OF_USE, detail)
    return None


def _silence(timeline: Timeline, since: datetime) -> str:
    return f"There have been no usable readings since {shown(since, timeline.layout.timezone)}."
