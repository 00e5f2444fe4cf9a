"""Gathering from the database what a baseline may know."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from buildings.baselines.loads import load_of
from buildings.metering.calendars import calendar_of
from buildings.metering.models import Exclusion, Meter
from buildings.metering.other_weather import other_weather
from buildings.metering.temperatures import temperatures_c
from buildings.portfolio.models import Building
from buildings.schedules.shares import main_calendar
from buildings.weather.forecasts import latest_issue
from forecasting.baselines.record import Record
from forecasting.series.averages import ratio
from forecasting.series.grid import Grid, Period, local_day, local_midnight
from forecasting.series.intervals import IntervalSeries

_DAY = timedelta(days=1)


def record_of(
    buildings: Sequence[Building], period: Period, days: int, *, now: datetime, timezone: str = ""
) -> Record:
    """Return these many days before the period and its own, as known at `now`. The period is an event."""
    calendar = main_calendar(buildings, timezone)
    start = local_midnight(local_day(period[0], calendar.timezone) - days * _DAY, calendar.timezone)
    end = end_of_last_day(period, calendar.timezone)
    marked = Exclusion.objects.filter(building__in=buildings, end__gt=start, start__lt=end)
    of_events = marked.filter(kind=Exclusion.Kind.EVENT).values_list("start", "end")
    events = tuple(sorted({period, *((max(first, start), min(last, end)) for first, last in of_events)}))
    exclusions = tuple(set(marked.exclude(kind=Exclusion.Kind.EVENT).values_list("start", "end")))
    span = start, min(now, end)
    if len(buildings) > 1:
        grid = Grid.spanning(start, end, _common_minutes(buildings))
        load_kw = _summed_load(buildings, grid, span, events)
        return Record(load_kw, calendar, events, exclusions, _mean_temperature(buildings, grid, span, now))
    (building,) = buildings
    calendar = replace(calendar_of(building, start, end), timezone=calendar.timezone)
    weather = {"temp_c": _temperatures_c(building, span, now), **other_weather(building, *span)}
    return Record(load_of(building, span, events), calendar, events, exclusions, weather)


def end_of_last_day(period: Period, timezone: str) -> datetime:
    return local_midnight(local_day(period[1] - timedelta(microseconds=1), timezone) + _DAY, timezone)


def forecast_c(building: Building, now: datetime) -> IntervalSeries:
    """Return the temperatures that were expected after `now`."""
    issue = latest_issue(building, now)
    return (
        issue.series.overlapping(now, issue.series.end) if issue and issue.series else IntervalSeries.empty()
    )


def _temperatures_c(building: Building, span: Period, now: datetime) -> IntervalSeries:
    """A forecast stands in for what is left of the event's day."""
    past_c = temperatures_c(building, *span)
    return IntervalSeries.overlay([forecast_c(building, now), past_c]) if span[1] == now else past_c


def _common_minutes(buildings: Sequence[Building]) -> int:
    """Return the shortest step into which every meter's readings fit, and at most an hour."""
    meters = Meter.objects.filter(building__in=buildings, kind=Meter.Kind.TOTAL)
    minutes = math.lcm(*(each or 1 for each in meters.values_list("minutes", flat=True)))
    return minutes if minutes > 1 and 60 % minutes == 0 else 60


def _summed_load(
    buildings: Sequence[Building], grid: Grid, span: Period, events: Sequence[Period]
) -> IntervalSeries:
    total_kw = np.zeros(grid.count)
    for building in buildings:  # One at a time, so that a large portfolio takes no more memory.
        total_kw += load_of(building, span, events).mean_over(grid, min_coverage=1)
    return IntervalSeries.on_grid(grid, total_kw)


def _mean_temperature(
    buildings: Sequence[Building], grid: Grid, span: Period, now: datetime
) -> dict[str, IntervalSeries]:
    total_c, counts = np.zeros(grid.count), np.zeros(grid.count)
    for building in buildings:
        temp_c = _temperatures_c(building, span, now).mean_over(grid, min_coverage=0)
        total_c += np.nan_to_num(temp_c)
        counts += np.isfinite(temp_c)
    return {"temp_c": IntervalSeries.on_grid(grid, ratio(total_c, counts))}
