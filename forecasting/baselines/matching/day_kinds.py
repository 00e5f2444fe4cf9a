"""What kind of day each one is, by the holidays that a programme keeps."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import Literal, Self

from forecasting.baselines.matching.parts import KINDS, Kind
from forecasting.series.calendars import SATURDAY, SUNDAY, Calendar

HolidayCalendar = Literal["site", "national", "nerc"]
_MONDAY, _THURSDAY = 0, 3
_NERC_COUNTRIES = ("US", "USA", "")  # With no country there are no other holidays to go by.


@dataclass(frozen=True)
class ProgrammeCalendar:
    """A building's own closures are no part of it: a programme calls a closed Tuesday a working day."""

    name: HolidayCalendar  # The one in force at this building.
    region: Calendar
    extra_holidays: tuple[date, ...]

    @classmethod
    def at(cls, site: Calendar, name: HolidayCalendar, extra_holidays: tuple[date, ...]) -> Self:
        if name == "nerc" and site.country.upper() not in _NERC_COUNTRIES:
            name = "site"
        subdivision = site.subdivision if name == "site" else ""
        return cls(name, replace(site, subdivision=subdivision, closed_days=frozenset()), extra_holidays)

    def holiday_name(self, day: date) -> str | None:
        public = nerc_holidays(day.year).get(day) if self.name == "nerc" else self.region.holiday_name(day)
        return public or ("listed in the rule" if day in self.extra_holidays else None)

    def kinds(self, first: date, count: int) -> list[Kind]:
        places = self.region.label_days(first, count).places_in_week.tolist()
        return [
            "sunday"
            if self.holiday_name(first + timedelta(days=number))
            else KINDS[max(place - SATURDAY + 1, 0)]
            for number, place in enumerate(places)
        ]


@cache
def nerc_holidays(year: int) -> dict[date, str]:
    """Return NERC's six. One on a Sunday is kept on the Monday, and one on a Saturday stays there."""
    days = {
        date(year, 1, 1): "New Year's Day",
        _on_or_after(date(year, 5, 25), _MONDAY): "Memorial Day",
        date(year, 7, 4): "Independence Day",
        _on_or_after(date(year, 9, 1), _MONDAY): "Labor Day",
        _on_or_after(date(year, 11, 22), _THURSDAY): "Thanksgiving Day",
        date(year, 12, 25): "Christmas Day",
    }
    return {day + timedelta(days=day.weekday() == SUNDAY): name for day, name in days.items()}


def _on_or_after(day: date, weekday: int) -> date:
    return day + timedelta(days=(weekday - day.weekday()) % 7)
