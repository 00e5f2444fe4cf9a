"""Which local days a building works: weekends, public holidays and its own closures."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from forecasting.series.grid import Flags, Ints

if TYPE_CHECKING:
    from holidays import HolidayBase

CLOSED = "Closed"
FRIDAY, SATURDAY, SUNDAY = 4, 5, 6


class DayKind(IntEnum):
    WORKING = 0
    SATURDAY = 1
    SUNDAY = 2  # Holidays and closed days too.


@dataclass(frozen=True, eq=False)
class DayLabels:
    """What the calendar says of consecutive days."""

    weekdays: Ints  # Monday is 0.
    holidays: Flags  # Public ones, unless the building is closed.
    # Each day's place in the region's own week: 0 is its first working day, and 5 and 6 are its weekend.
    # So where the weekend is Friday and Saturday, those are what models call Saturday and Sunday.
    # A closed day is 6.
    places_in_week: Ints

    @property
    def like_weekdays(self) -> Ints:
        """Return the weekday that each day behaves as: a holiday is a Sunday."""
        return np.where(self.holidays, SUNDAY, self.places_in_week)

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

    def weekend(self, day: date) -> tuple[int, ...]:
        """Return the region's days of rest in the week from this day. Monday is 0."""
        return _weekend(_region(self.country, self.subdivision), day)

    def label_days(self, first: date, count: int) -> DayLabels:
        years = range(first.year, (first + timedelta(days=count)).year + 1)
        public = (day for year in years for day in _public_holidays(self.country, self.subdivision, year))
        places = np.concatenate([_places_in_week(self.country, self.subdivision, year) for year in years])
        places = places[(first - date(first.year, 1, 1)).days :][:count]
        # A closed day is a plain Sunday. As a holiday it would be forecast high where holidays are worked.
        closed = _marked(self.closed_days, first, count)
        weekdays = (first.weekday() + np.arange(count)) % 7
        return DayLabels(weekdays, _marked(public, first, count) & ~closed, np.where(closed, SUNDAY, places))


def _marked(days: Iterable[date], first: date, count: int) -> Flags:
    return np.isin(np.arange(count), [(day - first).days for day in days])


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
    if subdivision and subdivision_code(country, subdivision) is None:
        choices = ", ".join(f"{code} ({names[0]})" if names else code for code, names in subdivisions.items())
        cure = f"Use one of {choices}, or leave" if choices else "Its holidays are national, so leave"
        raise ValueError(
            f"No public holidays are known for the subdivision {subdivision!r} of {country}. {cure} it blank."
        )


@cache
def countries() -> dict[str, str]:
    """Return the names of the countries whose holidays are known, by their two-letter code."""
    from holidays.registry import COUNTRIES

    return {code: re.sub("(?<=.)(?=[A-Z][a-z])", " ", name) for name, code, *_ in COUNTRIES.values()}


def subdivision_code(country: str, subdivision: str) -> str | None:
    """Return the code of a subdivision that is written as `CA`, `us-ca` or `California`."""
    wanted = subdivision.casefold()
    spellings = {wanted, wanted.removeprefix(f"{country.casefold()}-")}
    for code, names in (_subdivisions(country) or {}).items():
        if spellings & {name.casefold() for name in (code, *names)}:
            return code
    return None


def has_subdivisions(country: str) -> bool:
    return bool(_subdivisions(country))


@lru_cache(maxsize=256)
def _subdivisions(country: str) -> dict[str, list[str]] | None:
    """Return the names of the country's subdivisions by their code, or None for an unknown country."""
    if not (country.isalpha() and len(country) in (2, 3)):
        return None
    import holidays  # Slow to import, and many commands never need it.

    try:
        region = holidays.country_holidays(country.upper())
    except NotImplementedError:
        return None
    aliases = region.subdivisions_aliases.items()
    return {code: [name for name, of in aliases if of == code] for code in region.subdivisions}


def _region(country: str, subdivision: str, year: int | None = None) -> "HolidayBase | None":
    if _subdivisions(country) is None:
        return None
    import holidays

    code = subdivision_code(country, subdivision)
    return holidays.country_holidays(country.upper(), subdiv=code, years=year, language="en_US")


@lru_cache(maxsize=1024)
def _public_holidays(country: str, subdivision: str, year: int) -> dict[date, str]:
    return dict(_region(country, subdivision, year) or {})


@lru_cache(maxsize=1024)
def _places_in_week(country: str, subdivision: str, year: int) -> Ints:
    """Go day by day, since countries have moved their weekends, and some work one to bridge a holiday."""
    region, first = _region(country, subdivision, year), date(year, 1, 1)
    places = []
    for number in range((date(year + 1, 1, 1) - first).days):
        day = first + timedelta(days=number)
        is_worked = region is not None and day in region.weekend_workdays
        places.append(FRIDAY if is_worked else _week(_weekend(region, day)).index(day.weekday()))
    return np.array(places, np.int64)


def _weekend(region: "HolidayBase | None", first: date) -> tuple[int, ...]:
    if region is None:
        return SATURDAY, SUNDAY
    week = (first + timedelta(days=number) for number in range(7))
    return tuple(sorted(day.weekday() for day in week if region.is_weekend(day)))


def _week(weekend: tuple[int, ...]) -> list[int]:
    """Return the weekdays from the first working day on, with the weekend last."""
    week = [(max(weekend, default=SUNDAY) + 1 + number) % 7 for number in range(7)]
    return sorted(week, key=lambda weekday: weekday in weekend)
