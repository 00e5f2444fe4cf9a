"""Whether a model can be trusted with these readings, and whether what it gave makes sense."""

from datetime import datetime, timedelta

import numpy as np

from forecasting.load.fallback import Fallback, FallbackReason
from forecasting.load.table import DayTable
from forecasting.series.grid import Floats
from forecasting.wording import shown

STALE_AFTER = timedelta(hours=48)
USELESS_AFTER = timedelta(days=35)
MIN_TRAINING_DAYS = 14
RECENT_DAYS, MIN_RECENT_DAYS = 56, 7
_DAYS_SLACK = 0.5  # A few missing readings or a short day in spring do not cost a whole day's wait.


def check_anything_known(table: DayTable, now: int) -> Fallback | None:
    """`now` is the origin's position on the table's grid."""
    end, grid = table.end_of_data(now), table.layout.grid
    if end is None:
        return Fallback(FallbackReason.NO_DATA, "There are no usable readings to forecast from.")
    if grid.start_of(now) - grid.start_of(end) > USELESS_AFTER:
        since = shown(grid.start_of(end), table.layout.timezone)
        return Fallback(FallbackReason.NO_DATA, f"There have been no usable readings since {since}.")
    return None


def check_readings(table: DayTable, now: int, end: int) -> Fallback | None:
    """`end` is the position at which the usable readings stop."""
    grid = table.layout.grid
    if grid.start_of(now) - grid.start_of(end) > STALE_AFTER:
        return _explain_silence(table, grid.start_of(end), grid.start_of(now))
    days = table.days_with_data(0, table.training_days)
    if days + _DAYS_SLACK < MIN_TRAINING_DAYS:
        detail = f"The model needs {MIN_TRAINING_DAYS} days of usable readings and has {int(days)}."
        return Fallback(FallbackReason.TOO_LITTLE_DATA, detail)
    today = int(table.layout.cells[now]) // table.layout.slots
    days = table.days_with_data(today - RECENT_DAYS, today)
    if days + _DAYS_SLACK < MIN_RECENT_DAYS:
        detail = (
            f"The model needs {MIN_RECENT_DAYS} days of usable readings "
            f"in the last {RECENT_DAYS} and has {int(days)}."
        )
        return Fallback(FallbackReason.TOO_LITTLE_DATA, detail)
    return None


def check_output(kw: Floats, low_kw: float, high_kw: float) -> Fallback | None:
    """Refuse a forecast that is blank, or outside the meter's range by more than its largest load."""
    if len(kw) and np.isnan(kw).all():
        return Fallback(FallbackReason.NONSENSE_OUTPUT, "The model gave no numbers.")
    margin_kw = max(abs(low_kw), abs(high_kw))
    wild_kw = kw[(kw < low_kw - margin_kw) | (kw > high_kw + margin_kw)]
    if len(wild_kw):
        detail = (
            f"The model forecast {wild_kw[0]:.6g} kW for a meter "
            f"that has read from {low_kw:.6g} to {high_kw:.6g} kW."
        )
        return Fallback(FallbackReason.NONSENSE_OUTPUT, detail)
    return None


def _explain_silence(table: DayTable, since: datetime, now: datetime) -> Fallback:
    for fault in table.cleaned.faults:
        if fault.start < now and fault.end > max(since, now - STALE_AFTER):
            state = "read 0" if fault.kind == "dead" else f"been stuck at {fault.value:.6g}"
            detail = f"The meter has {state} kW since {shown(fault.start, table.layout.timezone)}."
            return Fallback(FallbackReason.FAULTY_METER, detail)
    detail = f"There have been no usable readings since {shown(since, table.layout.timezone)}."
    return Fallback(FallbackReason.STALE_DATA, detail)
