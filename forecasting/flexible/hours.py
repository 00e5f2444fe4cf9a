"""Load, temperature and the calendar, side by side for each hour."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

import numpy as np

from forecasting.load.history import History
from forecasting.series.calendars import DayKind
from forecasting.series.days import DayLayout
from forecasting.series.faults import find_faults, possible
from forecasting.series.grid import Flags, Floats, Grid, Ints, local_day, to_minute
from forecasting.series.intervals import IntervalSeries

SLOTS = 24 * len(DayKind)  # The time of the week: an hour of a kind of day.
LAG_HOURS = (0.5, 3.0, 12.0)  # Half-lives with which a building may feel the weather, from light to massive.
HOLD_HOURS = 6  # How long the last temperature stands in for missing ones.
WARM_UP_DAYS = 7  # After which the longest lag has forgotten where it began.


@dataclass(frozen=True, eq=False)
class Hours:
    grid: Grid
    days: Ints  # Counted from the first.
    slots: Ints
    on_holiday: Flags
    felt_c: dict[float, Floats]  # By lag. An hour's comes from the hours before it, so it is known in time.

    @classmethod
    def of_days(cls, history: History, first_day: date, count: int) -> Self:
        layout = DayLayout.of(first_day, count, history.calendar.timezone, 60)
        days, hours = np.divmod(layout.cells, 24)
        labels = history.calendar.label_days(first_day, count)
        slots = 24 * labels.kinds[days] + hours
        return cls(layout.grid, days, slots, labels.holidays[days], _felt_c(history.temp_c, layout.grid))

    @classmethod
    def spanning(cls, history: History, start: datetime, end: datetime) -> Self:
        first_day, last_day = (local_day(moment, history.calendar.timezone) for moment in (start, end))
        return cls.of_days(history, first_day, (last_day - first_day).days + 1)


def normal_load_kw(history: History, grid: Grid) -> Floats:
    """Return hourly load, less exclusions, spikes and a faulty meter's readings. Nothing after the grid has a say."""
    readings = history.load_kw.overlapping(grid.start, grid.end).ended_by(grid.end)
    if not readings:
        return np.full(grid.count, np.nan)
    faults = [(fault.start, fault.end) for fault in find_faults(readings)]
    return np.where(
        grid.touched_by([*history.exclusions, *faults]), np.nan, possible(readings).mean_over(grid)
    )


def _felt_c(temp_c: IntervalSeries, grid: Grid) -> dict[float, Floats]:
    warm_up = 24 * WARM_UP_DAYS
    longer = Grid(grid.start_of(-warm_up), 60, warm_up + grid.count)
    temp_c = temp_c.overlapping(longer.start, longer.end)
    temp_c = temp_c.select((temp_c.values > -70) & (temp_c.values < 65))  # Sentinels such as -999.
    # A reading counts for the hour in which it ends, since it is not known before.
    positions = (temp_c.end_minutes - 1 - to_minute(longer.start)) // 60
    import pandas as pd  # Every process loads this module, and few need pandas.

    hourly_c = pd.Series(temp_c.values).groupby(positions).mean().reindex(range(longer.count))
    earlier_c = hourly_c.shift(1).ffill(limit=HOLD_HOURS)
    return {
        lag: earlier_c.ewm(halflife=lag).mean().where(earlier_c.notna()).to_numpy()[warm_up:]
        for lag in LAG_HOURS
    }
