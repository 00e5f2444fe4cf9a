"""Intervals laid out as local days by slots of the wall clock."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np

from forecasting.series.grid import MINUTES_PER_DAY, Floats, Grid, Ints, index_of

_EPOCH_DAY = date(1970, 1, 1)


def wall_minutes(minutes: Ints, timezone: str) -> Ints:
    """Return what the zone's clock shows at each of these moments, as minutes since its 1970."""
    wall = index_of(minutes).tz_convert(timezone).tz_localize(None)
    return wall.to_numpy().astype("datetime64[m]").astype(np.int64)


@dataclass(frozen=True, eq=False)
class DayLayout:
    """Where each interval of a grid lies in an array of days by slots. A cell is `day * slots + slot`."""

    first_day: date
    days: int
    timezone: str
    grid: Grid
    cells: Ints

    @classmethod
    def of(cls, first_day: date, days: int, timezone: str, minutes: int) -> Self:
        grid = Grid.of_days(first_day, first_day + timedelta(days=days - 1), timezone, minutes)
        return cls(first_day, days, timezone, grid, _cells(grid.start_minutes, first_day, timezone, minutes))

    @property
    def slots(self) -> int:
        return MINUTES_PER_DAY // self.grid.minutes

    def cells_of(self, grid: Grid) -> Ints:
        """Return the cell of each interval of another grid of this step, which may run past the last day."""
        first = self.grid.position_of(grid.start)
        if 0 <= first <= self.grid.count - grid.count:
            return self.cells[first : first + grid.count]
        return _cells(grid.start_minutes, self.first_day, self.timezone, self.grid.minutes)

    def fold(self, values: Floats) -> Floats:
        """Return the grid's values as days by slots. A skipped hour is NaN; of a repeated one, the first."""
        is_new = self.cells > np.append(-1, np.maximum.accumulate(self.cells)[:-1])
        folded = np.full(self.days * self.slots, np.nan)
        folded[self.cells[is_new]] = values[is_new]
        return folded.reshape(self.days, self.slots)


def _cells(start_minutes: Ints, first_day: date, timezone: str, minutes: int) -> Ints:
    first_midnight = (first_day - _EPOCH_DAY).days * MINUTES_PER_DAY
    return (wall_minutes(start_minutes, timezone) - first_midnight) // minutes
