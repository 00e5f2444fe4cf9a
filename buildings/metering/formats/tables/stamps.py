"""Reading a column of dates, times of day or both. Each shape is parsed once, and its digits in bulk."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.shapes import StampShape, stamp_shapes
from buildings.metering.formats.words import month_number
from forecasting.series.grid import Ints

ABSENT = -9999
UNKNOWN_ZONE = -9998
_ABBREVIATED_HOURS = {
    **{
        "UTC": 0,
        "GMT": 0,
        "WET": 0,
        "WEST": 1,
        "BST": 1,
        "CET": 1,
        "MEZ": 1,
        "CEST": 2,
        "MESZ": 2,
        "EET": 2,
        "EEST": 3,
    },
    **{
        "EST": -5,
        "EDT": -4,
        "CST": -6,
        "CDT": -5,
        "MST": -7,
        "MDT": -6,
        "PST": -8,
        "PDT": -7,
        "AEST": 10,
        "AEDT": 11,
    },
}

Field = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Stamps:
    """Fields for each of a column's distinct texts; ABSENT where a text has none."""

    year: Field
    month: Field
    day: Field
    order_mark: Field  # Where `day` and `month` may be the other way round, the character between them.
    seconds: Field  # After midnight. 24:00 is kept as such, and an impossible time is negative.
    offset_minutes: Field

    @classmethod
    def of(cls, column: Column, timezone: str, *, second_of_range: bool = False) -> Self:
        stamps = cls(*np.full((6, column.text_count), ABSENT, np.int32))
        found = [stamp_shapes(shape)[second_of_range:] if "0" in shape else () for shape in column.shapes]
        for number, positions, characters in column.by_shape(found):
            is_run = positions[-1] - positions[0] == len(positions) - 1
            at = slice(positions[0], positions[-1] + 1) if is_run else positions
            stamps._fill(at, found[number][0], characters, timezone)
        return stamps

    def _fill(
        self, at: Ints | slice, shape: StampShape, characters: NDArray[np.uint8], timezone: str
    ) -> None:
        def number(*names: str) -> Field:
            start, end = next((shape.spans[name] for name in names if name in shape.spans), (0, 0))
            total = np.zeros(len(characters), np.int32)
            for place in range(start, end):
                total = total * 10 + (characters[:, place] - ord("0"))
            return total

        if shape.has_date:
            self.year[at], self.day[at] = number("year"), number("day", "first")
            self.month[at] = month_number(shape.letters.get("name", "")) or number("month", "second")
            if "first" in shape.spans:
                self.order_mark[at] = ord(shape.letters["mark"])
        if "hour" in shape.spans:
            hour, minute, second = number("hour"), number("minute"), number("seconds")
            possible = (minute < 60) & (second < 60)
            if half := shape.letters.get("half", "").lower():
                possible &= (hour <= 12) | ((half == "p") & (hour < 24))
                hour = hour % 12 + 12 * (half == "p")
            seconds = hour * 3600 + minute * 60 + second
            self.seconds[at] = np.where(possible & (seconds <= 86_400), seconds, -1)
        if "sign" in shape.letters:
            minutes = (60 * number("zone_hours") + number("zone_minutes")) * (
                -1 if shape.letters["sign"] == "-" else 1
            )
            self.offset_minutes[at] = np.where(np.abs(minutes) < 24 * 60, minutes, UNKNOWN_ZONE)
        elif shape.is_utc or "zone" in shape.letters:
            self.offset_minutes[at] = abbreviated_offset_minutes(shape.letters.get("zone", "UTC"), timezone)


@lru_cache(maxsize=1000)
def abbreviated_offset_minutes(abbreviation: str, timezone: str) -> int:
    """The building's own zone says what its abbreviations mean, since several countries share some."""
    for month in (1, 7):
        moment = datetime(2025, month, 15, tzinfo=ZoneInfo(timezone))
        if moment.tzname() == abbreviation:
            return (moment.utcoffset() or timedelta()) // timedelta(minutes=1)
    return 60 * _ABBREVIATED_HOURS[abbreviation] if abbreviation in _ABBREVIATED_HOURS else UNKNOWN_ZONE
