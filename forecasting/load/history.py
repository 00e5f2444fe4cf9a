"""All that a forecast may know of one meter."""

from dataclasses import dataclass, field

from forecasting.series.calendars import Calendar
from forecasting.series.grid import Period
from forecasting.series.intervals import IntervalSeries


@dataclass(frozen=True)
class History:
    load_kw: IntervalSeries
    calendar: Calendar
    temp_c: IntervalSeries = field(default_factory=IntervalSeries.empty)
    exclusions: tuple[Period, ...] = ()  # Nothing learns from these.
