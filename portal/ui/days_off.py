"""The days that a building's forecasts will treat as days off."""

from calendar import day_name as weekday_names
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from buildings.metering.calendars import calendar_of
from buildings.portfolio.models import Building
from forecasting.series.calendars import CLOSED, Calendar, check_region, has_subdivisions
from forecasting.series.grid import local_midnight
from portal.ui import cells
from portal.ui.formatting import day_name
from portal.ui.tables import Column, Table

DAYS_LISTED = 365


@dataclass(frozen=True)
class DaysOff:
    first_day: date
    last_day: date
    name: str

    @property
    def kind(self) -> str:
        return "closure" if self.name == CLOSED else "public holiday"

    def __str__(self) -> str:
        first, last = day_name(self.first_day), day_name(self.last_day)
        return first if first == last else f"{first} to {last}"


def days_off_table(building: Building, today: date) -> Table:
    days = [today + timedelta(days=number) for number in range(DAYS_LISTED)]
    start, end = (local_midnight(day, building.timezone) for day in (today, days[-1] + timedelta(days=1)))
    runs = [(name, list(run)) for name, run in groupby(days, calendar_of(building, start, end).holiday_name)]
    columns = [
        Column("When", "", show=str),
        Column("", "first_day"),
        Column("", "last_day"),
        Column("What", "name"),
        Column("Kind", "kind", show=lambda row: cells.badge(row.kind)),
    ]
    rows = [DaysOff(run[0], run[-1], name) for name, run in runs if name]
    return Table(
        "days-off", "Coming holidays and closures", columns, rows, "None in the next year.", page_size=12
    )


def calendar_note(building: Building, today: date) -> str:
    country, subdivision = building.country, building.subdivision
    weekend = Calendar(building.timezone, country, subdivision).weekend(today)
    note = f"These are forecast as days off. The weekend is {' and '.join(weekday_names[day] for day in weekend)}."
    try:
        check_region(country, "")
    except ValueError:
        return (
            f"{note} No public holidays are known for the country {country}, so an admin should correct it."
        )
    if not country:
        return f"{note} For public holidays, an admin must give the building its country."
    try:
        check_region(country, subdivision)
    except ValueError:
        return (
            f"{note} None are known for the region {subdivision}, so the holidays are those of all {country}."
        )
    if not subdivision and has_subdivisions(country):
        return f"{note} The holidays are those of all {country}. An admin can add those of a state or region."
    return f"{note} The holidays are those of {'-'.join(filter(None, (country, subdivision)))}."
