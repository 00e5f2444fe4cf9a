"""All that is known of a building, laid out once for all its events."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property

import numpy as np

from forecasting.series.calendars import Calendar, DayLabels
from forecasting.series.days import DayLayout
from forecasting.series.grid import Flags, Floats, Period, local_day
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans

WEATHER = ("temp_c", "humidity_pct", "solar_wm2", "wind_ms")
_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Record:
    """Methods see it only through a Case, which hides what they may not know."""

    load_kw: IntervalSeries  # As metered: payment never rests on cleaned readings.
    calendar: Calendar
    events: tuple[Period, ...]
    exclusions: tuple[Period, ...] = ()  # Closures, outages and recoveries.
    weather: Mapping[str, IntervalSeries] = field(default_factory=dict)  # By the names in WEATHER.

    def layout(self, minutes: int) -> "Days":
        if minutes not in self._days:
            self._days[minutes] = Days.of(self, minutes)
        return self._days[minutes]

    def step_minutes(self, event: Period) -> int:
        """Return the meter's step as the event began, or the longest below it that divides an hour."""
        before = self.load_kw.ended_by(event[0])
        minutes = int(before.minutes[-1]) if before else int(self.load_kw.minutes[0]) if self.load_kw else 60
        return max(step for step in range(1, min(minutes, 60) + 1) if 60 % step == 0)

    @cached_property
    def _days(self) -> dict[int, "Days"]:
        return {}


@dataclass(frozen=True, eq=False)
class Days:
    """Arrays of local days by wall-clock slots, from the day before the first reading or event."""

    layout: DayLayout
    labels: DayLabels
    metered_kw: Floats
    open_kw: Floats  # Without any reading that touches an event.
    in_event: Flags
    excluded: Flags
    weather: dict[str, Floats]

    @classmethod
    def of(cls, record: Record, minutes: int) -> "Days":
        timezone, readings = record.calendar.timezone, record.load_kw
        starts = [start for start, _ in record.events] + ([readings.start] if readings else [])
        first = local_day(min(starts), timezone) - _DAY
        last = local_day(max(end for _, end in record.events), timezone)
        layout = DayLayout.of(first, (last - first).days + 1, timezone, minutes)
        grid = layout.grid
        in_event, excluded = (_marked(layout, periods) for periods in (record.events, record.exclusions))
        outside = readings.select(~Spans.of_periods(record.events).touch(readings))
        return cls(
            layout,
            record.calendar.label_days(first, layout.days),
            layout.fold(readings.mean_over(grid)),
            np.where(in_event, np.nan, layout.fold(outside.mean_over(grid))),
            in_event,
            excluded,
            {
                name: layout.fold(series.mean_over(grid, min_coverage=0))
                for name, series in record.weather.items()
                if series
            },
        )


def _marked(layout: DayLayout, periods: tuple[Period, ...]) -> Flags:
    flags = np.zeros(layout.days * layout.slots, bool)
    flags[layout.cells[layout.grid.touched_by(periods)]] = True
    return flags.reshape(layout.days, layout.slots)
