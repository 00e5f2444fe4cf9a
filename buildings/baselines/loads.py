"""Metered load for baselines: the readings themselves, less impossible values."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from forecasting.series.faults import absurd_size, impossible
from forecasting.series.grid import Floats, Grid, Period
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans

_YARDSTICK = timedelta(days=28)  # The readings that say what is impossible.


def load_of(building: Building, span: Period, events: Sequence[Period]) -> IntervalSeries:
    """Return the readings that end within the span. Those inside events have no say in what is impossible."""
    meter = meters_of(building).get(Meter.Kind.TOTAL)
    readings = blocks.read(meter, *span).ended_by(span[1])
    inside = Spans.of_periods(tuple(events)).touch(readings)
    absurd_kw = absurd_size(readings.select(~inside))
    dropped = impossible(readings, absurd_kw)
    dropped[~inside] = impossible(readings.select(~inside), absurd_kw)
    return readings.select(~dropped)


def metered_kw(buildings: Sequence[Building], grid: Grid, now: datetime) -> Floats:
    """Return the buildings' summed load; NaN in an interval unless each has metered all of it by `now`."""
    # An hour more, for a reading that is longer than the grid's last interval.
    span = grid.start - _YARDSTICK, min(now, grid.end + timedelta(hours=1))
    total_kw = np.full(grid.count, 0.0 if buildings else np.nan)
    for building in buildings:
        total_kw += load_of(building, span, [(grid.start, grid.end)]).mean_over(grid, min_coverage=1)
    return total_kw
