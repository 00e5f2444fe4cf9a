"""A portfolio can mix historic buildings from different years. These are the groups that belong together."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Count, QuerySet

from buildings.portfolio.models import Building
from forecasting.series.grid import local_day

_SAME_ERA = timedelta(days=7)


@dataclass
class Era:
    last_day: date
    building_count: int


def last_day_of(readings_end: datetime, timezone: str) -> date:
    """Readings that end at midnight belong to the day before it."""
    return local_day(readings_end - timedelta(minutes=1), timezone)


def historic_eras(buildings: QuerySet[Building]) -> list[Era]:
    """Group the historic buildings by when their readings end, the latest first."""
    ends = buildings.exclude(historic_until=None).order_by().values_list("historic_until", "timezone")
    days = [(last_day_of(end, zone), count) for end, zone, count in ends.annotate(Count("pk")) if end]
    eras: list[Era] = []
    for day, count in sorted(days, reverse=True):
        if eras and eras[-1].last_day - day <= _SAME_ERA:
            eras[-1].building_count += count
        else:
            eras.append(Era(day, count))
    return eras
