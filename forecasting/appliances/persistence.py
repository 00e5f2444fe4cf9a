"""The same time yesterday: the fallback, and the yardstick for an appliance's models."""

import numpy as np

from forecasting.appliances.timeline import SLOTS_PER_DAY, Timeline
from forecasting.series.averages import or_else, row_means
from forecasting.series.grid import Floats, Ints

STAND_IN_DAYS = 7


class Persistence:
    """Each slot repeats the latest 24 hours. Where they have no reading, the last week that has stands in."""

    version = "appliance-persistence-1"

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        daily_kw = timeline.daily_kw
        read_days = np.flatnonzero(~np.isnan(daily_kw).all(axis=1))
        weeks_kw = [daily_kw[read_days[read_days < day][-STAND_IN_DAYS:]] for day in range(timeline.days)]
        self._stand_ins_kw = np.array([or_else(row_means(kw.T), row_means(kw.ravel())) for kw in weeks_kw])

    def predict(self, origins: Ints, anchors: Ints, positions: Ints) -> Floats:
        timeline = self._timeline
        cells, slots = timeline.layout.cells, timeline.layout.cells[positions] % SLOTS_PER_DAY
        ends = cells[anchors][:, None]
        latest = ends - 1 - (ends - 1 - slots) % SLOTS_PER_DAY
        recent = (latest >= 0) & (cells[origins][:, None] - latest <= 2 * SLOTS_PER_DAY)
        kw = np.where(recent, timeline.daily_kw.ravel()[latest], np.nan)
        kw = or_else(kw, self._stand_ins_kw[timeline.day_of(anchors)[:, None], slots])
        # On its first day, a meter has only its mean so far.
        for row in np.flatnonzero(np.isnan(kw).any(axis=1)):
            so_far_kw = timeline.kw[max(anchors[row] - SLOTS_PER_DAY, 0) : anchors[row]]
            kw[row] = or_else(kw[row], row_means(so_far_kw))
        return kw
