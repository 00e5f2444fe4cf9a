"""A building's series on one grid. For advice, the grid runs on past the present, where they are NaN."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from forecasting.series.calendars import Calendar
from forecasting.series.days import wall_minutes
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid, Ints, local_day


@dataclass(frozen=True, eq=False)
class History:
    grid: Grid
    calendar: Calendar
    kw: Floats
    controls: Floats  # A row for each interval, and a column for each of the plant's controls.
    zones_c: Floats  # Likewise.
    weather: Mapping[str, Floats] = field(default_factory=dict)  # temp_c, humidity_pct, solar_wm2.
    excluded: Flags | None = None  # Nothing learns from these intervals.

    @cached_property
    def _wall_minutes(self) -> Ints:
        return wall_minutes(self.grid.start_minutes, self.calendar.timezone)

    @cached_property
    def days(self) -> Ints:
        """Local days, counted from the first."""
        days = self._wall_minutes // MINUTES_PER_DAY
        return days - days[0]

    @cached_property
    def minutes_of_day(self) -> Ints:
        return self._wall_minutes % MINUTES_PER_DAY

    @cached_property
    def day_kinds(self) -> Ints:
        first = local_day(self.grid.start, self.calendar.timezone)
        return self.calendar.label_days(first, int(self.days.max()) + 1).kinds[self.days]

    def without(self, hidden: Flags) -> Self:
        return replace(self, excluded=hidden if self.excluded is None else self.excluded | hidden)


def faded(values: Floats, memory_minutes: float, step_minutes: int) -> Floats:
    """Return the exponential mean of a series, or of each column, taking its first value to have held before."""
    if not memory_minutes:
        return values
    weights = np.exp(-np.arange(int(7 * memory_minutes / step_minutes) + 1) * step_minutes / memory_minutes)
    weights = weights[: len(values)] / weights.sum()
    columns = (values - values[0]).reshape(len(values), -1).T
    means = [np.convolve(column, weights)[: len(values)] for column in columns]
    return np.array(means).T.reshape(values.shape) + values[0]
