"""Evenly spaced intervals, and their relation to a zone's wall clock."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import TYPE_CHECKING, Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # pandas takes 40 MB, and several of a site's processes never need it.
    import pandas as pd

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Period = tuple[datetime, datetime]  # The start is included and the end is not.

MINUTES_PER_DAY = 1440
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MINUTE = timedelta(minutes=1)


def to_minute(moment: datetime) -> int:
    """Return the whole minutes since 1970 UTC, the time unit of all arrays here."""
    return (moment - _EPOCH) // _MINUTE


def from_minute(minute: int | np.integer) -> datetime:
    return _EPOCH + int(minute) * _MINUTE


def index_of(minutes: Ints) -> "pd.DatetimeIndex":
    import pandas as pd

    return pd.DatetimeIndex((minutes * 60).astype("datetime64[s]"), tz="UTC")


def minutes_of(index: "pd.DatetimeIndex") -> Ints:
    return index.tz_convert(None).to_numpy().astype("datetime64[m]").astype(np.int64)


def local_time(day: date, clock: time, timezone: str) -> datetime:
    """Return in UTC the moment at which the zone's clock shows this. Of a repeated time, the first."""
    return datetime.combine(day, clock, ZoneInfo(timezone)).astimezone(UTC)


def local_midnight(day: date, timezone: str) -> datetime:
    return local_time(day, time(), timezone)


def local_day(moment: datetime, timezone: str) -> date:
    return moment.astimezone(ZoneInfo(timezone)).date()


def month_after(day: date) -> date:
    return (day.replace(day=1) + timedelta(days=31)).replace(day=1)


def floor_to_interval(moment: datetime, minutes: int, timezone: str) -> datetime:
    """Return the start of the interval that holds `moment`, counting intervals from local midnight."""
    midnight = local_midnight(local_day(moment, timezone), timezone)
    step = minutes * _MINUTE
    return midnight + (moment - midnight) // step * step


@dataclass(frozen=True)
class Grid:
    """`count` consecutive intervals of `minutes` each, named by their starts."""

    start: datetime
    minutes: int
    count: int

    @classmethod
    def spanning(cls, start: datetime, end: datetime, minutes: int) -> Self:
        """Return the fewest intervals from `start` that reach `end`."""
        count = -((to_minute(start) - to_minute(end)) // minutes)
        return cls(start.astimezone(UTC), minutes, max(count, 0))

    @classmethod
    def of_days(cls, first: date, last: date, timezone: str, minutes: int) -> Self:
        """Return the intervals of these local days, both included. A day has 23, 24 or 25 hours."""
        end = local_midnight(last + timedelta(days=1), timezone)
        return cls.spanning(local_midnight(first, timezone), end, minutes)

    @property
    def end(self) -> datetime:
        return self.start_of(self.count)

    @property
    def start_minutes(self) -> Ints:
        return to_minute(self.start) + self.minutes * np.arange(self.count, dtype=np.int64)

    @property
    def index(self) -> "pd.DatetimeIndex":
        return index_of(self.start_minutes)

    def start_of(self, position: int) -> datetime:
        return from_minute(to_minute(self.start) + position * self.minutes)

    def position_of(self, moment: datetime) -> int:
        """Return which interval holds `moment`; it may lie outside the grid."""
        return (to_minute(moment) - to_minute(self.start)) // self.minutes

    def touched_by(self, periods: list[Period] | tuple[Period, ...]) -> Flags:
        """Return which intervals overlap any of the periods."""
        starts = self.start_minutes
        touched = np.zeros(self.count, dtype=bool)
        for start, end in periods:
            touched |= (starts < to_minute(end)) & (starts + self.minutes > to_minute(start))
        return touched
