"""Which local days a building works: weekends, public holidays and its own closures."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum
from functools import lru_cache

import numpy as np

from forecasting.series.grid import Flags, Ints

CLOSED = "Closed"
SATURDAY, SUNDAY = 5, 6


class DayKind(IntEnum):
    WORKING = 0
    SATURDAY = 1
    SUNDAY = 2  # Holidays and closed days too.


@dataclass(frozen=True, eq=False)
class DayLabels:
    """What the calendar says of consecutive days."""

    weekdays: Ints  # Monday is 0.
    holidays: Flags

    @property
    def like_weekdays(self) -> Ints:
        """Return the weekday that each day behaves as: a holiday is a Sunday."""
        return np.where(self.holidays, SUNDAY, self.weekdays)

    @property
    def kinds(self) -> Ints:
        """Return each day's `DayKind`."""
        return np.maximum(self.like_weekdays - SATURDAY + 1, 0)


@dataclass(frozen=True)
class Calendar:
    """An unknown subdivision means the country's holidays alone, and an unknown country none."""

    timezone: str
    country: str = ""
    subdivision: str = ""
    closed_days: frozenset[date] = frozenset()

    def holiday_name(self, day: date) -> str | None:
        public = _public_holidays(self.country, self.subdivision, day.year).get(day)
        return public or (CLOSED if day in self.closed_days else None)

    def label_days(self, first: date, count: int) -> DayLabels:
        days_off = set(self.closed_days)
        for year in range(first.year, (first + timedelta(days=count)).year + 1):
            days_off.update(_public_holidays(self.country, self.subdivision, year))
        positions = [(day - first).days for day in days_off]
        holidays = np.zeros(count, dtype=bool)
        holidays[[position for position in positions if 0 <= position < count]] = True
        return DayLabels((first.weekday() + np.arange(count)) % 7, holidays)


def check_region(country: str, subdivision: str) -> None:
    """Raise ValueError unless public holidays are known for this region. Both may be blank."""
    if not country:
        if subdivision:
            raise ValueError(f"The subdivision {subdivision!r} needs a country, such as US or GB.")
        return
    subdivisions = _subdivisions(country)
    if subdivisions is None:
        raise ValueError(
            f"No public holidays are known for the country {country!r}. "
            "Use its ISO 3166 code, such as US or GB, or leave it blank."
        )
    if subdivision and subdivision.upper() not in subdivisions:
        cure = f"Use one of {', '.join(subdivisions.values())}, or leave" if subdivisions else "Leave"
        raise ValueError(
            f"No public holidays are known for the subdivision {subdivision!r} of {country}. {cure} it blank."
        )


@lru_cache(maxsize=256)
def _subdivisions(country: str) -> dict[str, str] | None:
    """Return the country's subdivision codes by their upper case, or None for an unknown country."""
    if not (country.isalpha() and len(country) in (2, 3)):
        return None
    import holidays  # Slow to import, and many commands never need it.

    try:
        return {code.upper(): code for code in holidays.country_holidays(country.upper()).subdivisions}
    except NotImplementedError:
        return None


@lru_cache(maxsize=1024)
def _public_holidays(country: str, subdivision: str, year: int) -> dict[date, str]:
    subdivisions = _subdivisions(country)
    if subdivisions is None:
        return {}
    import holidays

    code = subdivisions.get(subdivision.upper())
    return dict(holidays.country_holidays(country.upper(), subdiv=code, years=year, language="en_US"))
