"""One cycle's cleaned history as days by slots, which is all that a model sees."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from forecasting.load.cycles import Cycle
from forecasting.load.history import History, WeatherUse
from forecasting.load.store import fingerprint
from forecasting.series.averages import or_else
from forecasting.series.calendars import DayLabels
from forecasting.series.cleaning import Cleaned, clean
from forecasting.series.days import DayLayout
from forecasting.series.grid import Flags, Floats, Ints, local_day, local_midnight, to_minute
from forecasting.series.intervals import IntervalSeries

DAYS_AHEAD = 10  # Rows after the cycle, for the weather of the days that its last origin forecasts.
LABELLED_DAYS_AHEAD = 100
NEAR_DAYS = 9  # Further ahead than this, the latest hours say nothing, and the season much.


class Lead(NamedTuple):
    """A forecast made with the slots before `cut` known, for the day that is `days` later (0: the same)."""

    cut: int
    days: int


@dataclass(frozen=True)
class TableSettings:
    slot_minutes: int  # Divides an hour.
    weather_known: bool  # A weather forecast is used; where there is none, recorded weather stands in.
    tukey_k: float

    @classmethod
    def for_step(cls, minutes: int, weather_known: bool, tukey_k: float) -> Self:
        slot_minutes = max(step for step in range(1, min(minutes, 60) + 1) if 60 % step == 0)
        return cls(slot_minutes, weather_known, tukey_k)


@dataclass(frozen=True, eq=False)
class DayTable:
    """Rows run to the cycle's end and may hold load from after an origin.

    So whatever is worked out for an origin on day `d` must use only the rows before `d`, and the slots
    of row `d` before the cut. That lets one pass over the table serve every origin of the cycle.
    """

    layout: DayLayout
    labels: DayLabels  # Runs on beyond the last row.
    cleaned: Cleaned
    kw: Floats
    temp_c: Floats
    forecast_temp_c: Floats | None  # What a weather forecast says of each row, if there is one.
    training_days: int  # The rows before the cycle.
    settings: TableSettings

    @classmethod
    def build(
        cls, history: History, cycle: Cycle, settings: TableSettings, known_by: datetime | None
    ) -> Self:
        """Lay out the readings up to `known_by`, or else to the cycle's end."""
        timezone = history.calendar.timezone
        start = local_midnight(cycle.first_training_day, timezone)
        end = known_by or local_midnight(cycle.first_day + timedelta(days=cycle.days), timezone)
        readings = history.load_kw.overlapping(start, end).ended_by(end)
        first_day = min(local_day(readings.start, timezone), cycle.first_day) if readings else cycle.first_day
        training_days = (cycle.first_day - first_day).days
        layout = DayLayout.of(
            first_day, training_days + cycle.days + DAYS_AHEAD, timezone, settings.slot_minutes
        )
        trained_at = local_midnight(cycle.first_day, timezone)
        cleaned = clean(readings, layout, trained_at, history.exclusions, settings.tukey_k)
        temp_c = _temperatures(history.temp_c, layout)
        forecast_temp_c = None
        if settings.weather_known and history.weather_forecast:
            forecast_temp_c = _temperatures(history.weather_forecast.temp_c, layout)
            # Recorded weather may stand in only for days that were over when the forecast was issued.
            past = slice(max((local_day(history.weather_forecast.issued_at, timezone) - first_day).days, 0))
            forecast_temp_c[past] = or_else(forecast_temp_c[past], temp_c[past])
        elif settings.weather_known:
            forecast_temp_c = temp_c
        return cls(
            layout,
            history.calendar.label_days(first_day, layout.days + LABELLED_DAYS_AHEAD),
            cleaned,
            layout.fold(cleaned.kw),
            temp_c,
            forecast_temp_c,
            training_days,
            settings,
        )

    @property
    def slots_per_hour(self) -> int:
        return self.layout.slots // 24

    @property
    def origin_days(self) -> int:
        """Return how many rows an origin can lie in."""
        return self.layout.days - DAYS_AHEAD

    @cached_property
    def fingerprint(self) -> str:
        """Return a name for everything that a fit on the training days depends on."""
        rows = slice(self.training_days)
        arrays = (self.kw, self.temp_c, self.forecast_temp_c, self.labels.holidays)
        return fingerprint(
            str(self.layout.first_day), *(array[rows] for array in arrays if array is not None)
        )

    def hour_holding(self, moment: datetime) -> int:
        """Return the position on the grid at which that hour starts."""
        return self.layout.grid.position_of(moment) // self.slots_per_hour * self.slots_per_hour

    def has_hindsight_at(self, position: int) -> bool:
        """Return whether later readings had a say in how those before this position were cleaned."""
        return bool(self._hindsight[position])

    def end_of_data(self, position: int) -> int | None:
        """Return the position after the last usable slot before this one, if there is any."""
        count = int(np.searchsorted(self._usable_positions, position))
        return int(self._usable_positions[count - 1]) + 1 if count else None

    def days_with_data(self, first: int, stop: int) -> float:
        """Return how many days' worth of usable load these rows hold."""
        return float(self._usable_slots[max(first, 0) : stop].sum() / self.layout.slots)

    def range_kw(self, position: int) -> tuple[float, float]:
        """Return the least and the most usable load before this position."""
        lows, highs = self._extremes_kw
        return float(lows[position - 1]), float(highs[position - 1])

    def weather_use(self, position: int) -> WeatherUse:
        day = int(self.layout.cells[position]) // self.layout.slots
        if self.forecast_temp_c is not None and not np.isnan(self.forecast_temp_c[day + 1]).all():
            return WeatherUse.FORECAST
        return WeatherUse.NONE if np.isnan(self.temp_c[max(day - 2, 0) : day]).all() else WeatherUse.RECENT

    @cached_property
    def _hindsight(self) -> Flags:
        moments = self.layout.grid.start_minutes
        return self.cleaned.hindsight.overlap(moments, moments)

    @cached_property
    def _usable_positions(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.cleaned.kw))

    @cached_property
    def _usable_slots(self) -> Ints:
        return (~np.isnan(self.kw)).sum(axis=1)

    @cached_property
    def _extremes_kw(self) -> tuple[Floats, Floats]:
        return np.fmin.accumulate(self.cleaned.kw), np.fmax.accumulate(self.cleaned.kw)


def _temperatures(temp_c: IntervalSeries, layout: DayLayout) -> Floats:
    temp_c = temp_c.overlapping(layout.grid.start, layout.grid.end)
    temp_c = temp_c.select((temp_c.values > -70) & (temp_c.values < 65))  # Sentinels such as -999 or 99.9.
    # A reading that runs over the end of an hour is not known then, so it counts only for the next.
    ends = temp_c.end_minutes
    starts = np.maximum(temp_c.start_minutes, ends - 1 - (ends - 1 - to_minute(layout.grid.start)) % 60)
    return layout.fold(
        IntervalSeries(starts, ends - starts, temp_c.values).mean_over(layout.grid, min_coverage=0)
    )
