"""Gathering from the database what a forecaster may learn from."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from buildings.metering import blocks
from buildings.metering.models import LOAD_KINDS, Exclusion, Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from forecasting.load.forecaster import HISTORY_DAYS, MAX_HORIZON
from forecasting.load.history import History
from forecasting.series.calendars import Calendar
from forecasting.series.grid import local_day, local_time
from forecasting.series.intervals import IntervalSeries

_LOOK_AHEAD = MAX_HORIZON + timedelta(days=1)


def load_histories(building: Building, first_origin: datetime, last_origin: datetime) -> dict[Meter, History]:
    """Return the history of each load meter, enough for any origin between the two."""
    start = first_origin - timedelta(days=HISTORY_DAYS + 2)
    meters = [meter for meter in meters_of(building).values() if meter.kind in LOAD_KINDS]
    setting = _setting(building, start, last_origin)
    return {meter: replace(setting, load_kw=blocks.read(meter, start, last_origin)) for meter in meters}


def load_history(meter: Meter, start: datetime, end: datetime) -> History:
    return replace(_setting(meter.building, start, end), load_kw=blocks.read(meter, start, end))


def _setting(building: Building, start: datetime, end: datetime) -> History:
    """Return what all of a building's meters share."""
    exclusions = list(building.exclusions.filter(end__gt=start, start__lt=end + _LOOK_AHEAD))
    closures = [exclusion for exclusion in exclusions if exclusion.kind == Exclusion.Kind.CLOSURE]
    closed_days = _closed_days(closures, building.timezone, start, end + _LOOK_AHEAD)
    calendar = Calendar(building.timezone, building.country, building.subdivision, frozenset(closed_days))
    temp_c = blocks.read(meters_of(building).get(Meter.Kind.TEMPERATURE), start, end)
    periods = tuple((exclusion.start, exclusion.end) for exclusion in exclusions)
    return History(IntervalSeries.empty(), calendar, temp_c, periods)


def _closed_days(
    closures: Iterable[Exclusion], timezone: str, start: datetime, end: datetime
) -> Iterator[date]:
    """A day counts as closed when a closure covers its noon."""
    for closure in closures:
        day = local_day(max(closure.start, start), timezone)
        while (noon := local_time(day, time(12), timezone)) < min(closure.end, end):
            if noon >= closure.start:
                yield day
            day += timedelta(days=1)
