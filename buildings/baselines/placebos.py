"""Choosing placebo events: hours of ordinary days, whose metered load is the true baseline."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta

import numpy as np

from buildings.baselines.loads import load_of
from buildings.errors import InputError
from buildings.metering.calendars import calendar_of, excluded_periods
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Floats, Grid, local_day, local_midnight, local_time

FEWEST_EVENTS, MOST_EVENTS = 5, 60
HISTORY_DAYS = 21  # Before the first, so that most methods have something to go on.
_SEARCH_DAYS = 366
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Design:
    """The hours are those of PJM's test."""

    first_hour: int = 13
    hours: int = 6
    event_count: int = 30
    working_days_only: bool = True


def placebo_events(building: Building, design: Design, now: datetime) -> dict[datetime, Floats]:
    """Return the hourly load of each by its start, oldest first: the latest whole days with nothing excluded."""
    meter, zone = meters_of(building).get(Meter.Kind.TOTAL), building.timezone
    if not (meter and meter.readings_start and meter.readings_end):
        raise InputError("A trial needs readings of total load, and this building has none.")
    end_day = local_day(min(now, meter.readings_end), zone)
    first_day = max(
        local_day(meter.readings_start, zone) + HISTORY_DAYS * _DAY, end_day - _SEARCH_DAYS * _DAY
    )
    span = local_midnight(min(first_day, end_day), zone), local_midnight(end_day, zone)
    load_kw, excluded = load_of(building, span, []), excluded_periods(building, *span)
    kinds = calendar_of(building, *span).label_days(first_day, max((end_day - first_day).days, 0)).kinds
    found = {}
    for number in reversed(range(len(kinds))):
        day = first_day + number * _DAY
        grid = Grid(local_time(day, time(design.first_hour), zone), 60, design.hours)
        whole_days = Grid.of_days(day, local_day(grid.start_of(grid.count - 1), zone), zone, 60)
        is_wanted = kinds[number] == DayKind.WORKING or not design.working_days_only
        if is_wanted and not whole_days.touched_by(excluded).any():
            if np.isfinite(kw := load_kw.mean_over(grid, min_coverage=1)).all():
                found[grid.start] = kw
            if len(found) == design.event_count:
                break
    if len(found) < FEWEST_EVENTS:
        raise InputError(
            f"A trial needs {FEWEST_EVENTS} ordinary days with readings in these hours, after the meter's first "
            f"{HISTORY_DAYS} days, and this building has {len(found)}. Import older readings, or try again later."
        )
    return dict(sorted(found.items()))
