"""All that a forecast may know of one meter."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from forecasting.series.calendars import Calendar
from forecasting.series.grid import Period
from forecasting.series.intervals import IntervalSeries


class WeatherUse(StrEnum):
    """What a forecast knew of the temperature."""

    FORECAST = "forecast"
    RECENT = "recent"  # The latest 24 hours stood in for a forecast.
    NONE = "none"


@dataclass(frozen=True)
class WeatherForecast:
    """Origins before `issued_at`, or once its temperatures have run out, do without it.

    Besides the days ahead, it should hold for past days what was forecast for them a day or two before.
    Bands then allow for the weather forecast's errors. Where it does not, recorded temperatures stand in.
    """

    issued_at: datetime
    temp_c: IntervalSeries

    def serves(self, origin: datetime) -> bool:
        return bool(self.temp_c) and self.issued_at <= origin < self.temp_c.end


@dataclass(frozen=True)
class History:
    load_kw: IntervalSeries
    calendar: Calendar
    temp_c: IntervalSeries = field(default_factory=IntervalSeries.empty)
    exclusions: tuple[Period, ...] = ()  # Nothing learns from these.
    weather_forecast: WeatherForecast | None = None
