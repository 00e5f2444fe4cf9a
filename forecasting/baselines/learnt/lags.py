"""Li et al. (2018), section 4.2: which earlier loads may explain an interval's."""

import numpy as np

from forecasting.baselines.learnt.history import History
from forecasting.series.grid import Ints

HOURS, DAYS = 12, 7
NAMES = (
    *(f"load_{hours}_hours_before" for hours in range(1, HOURS + 1)),
    *(f"load_{days}_like_days_before" for days in range(1, DAYS + 1)),
)


def lag_cells(history: History) -> Ints:
    """Return a row for each cell, of the cells of its lags in the order of NAMES; negative where there is none.

    Like days are of one kind, so a Monday's are Friday, Thursday and so on back to the Thursday before that.
    A day with an event, or without a reading at that time, gives way to the one before.
    """
    cells = np.arange(history.kw.size).reshape(history.kw.shape)
    kinds = history.case.labels.kinds[: len(cells)]
    usable = ~np.isnan(history.kw) & ~history.event_days[:, None]
    by_day = np.empty((*cells.shape, DAYS), np.int64)
    for kind in np.unique(kinds):
        days = np.flatnonzero(kinds == kind)
        for block in range(history.blocks):
            sources = np.append(np.full(DAYS, -1), cells[days[usable[days, block]], block])
            by_day[days, block] = sources[
                np.searchsorted(sources, cells[days, block])[:, None] - np.arange(1, DAYS + 1)
            ]
    by_hour = cells.reshape(-1, 1) - np.arange(1, HOURS + 1) * history.per_hour
    return np.hstack([by_hour, by_day.reshape(-1, DAYS)])
