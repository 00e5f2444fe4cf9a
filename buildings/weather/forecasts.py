"""Keeping weather forecasts, and handing on only what was known at an origin."""

from datetime import datetime, timedelta

import numpy as np

from buildings.portfolio.models import Building
from buildings.weather.models import Issue, PastForecast
from forecasting.load.history import WeatherForecast
from forecasting.series.grid import Grid, floor_to_interval, local_day, local_midnight
from forecasting.series.intervals import IntervalSeries

TOO_OLD_AFTER = timedelta(hours=24)
KEEP_ISSUES_FOR = timedelta(days=2)
KEEP_PAST_FOR = timedelta(days=730)  # Longer than any model looks back.
_DAY = timedelta(days=1)


def keep_issue(building: Building, temp_c: IntervalSeries, issued_at: datetime) -> None:
    """Store a forecast. The first of each day also says, for good, what tomorrow was expected to be."""
    zone = building.timezone
    today = local_day(issued_at, zone)
    ahead = Grid.spanning(_on_the_hour(local_midnight(today, zone)), temp_c.end, 60)
    building.weather_issues.create(issued_at=issued_at, start=ahead.start, temp_c=temp_c.mean_over(ahead))
    start, end = (_on_the_hour(local_midnight(today + days * _DAY, zone)) for days in (1, 2))
    tomorrow_c = temp_c.mean_over(Grid.spanning(start, end, 60))
    if not np.isnan(tomorrow_c).all():
        building.past_forecasts.get_or_create(
            start=start, defaults={"issued_at": issued_at, "temp_c": tomorrow_c}
        )
    building.weather_issues.filter(issued_at__lt=issued_at - KEEP_ISSUES_FOR).delete()
    building.past_forecasts.filter(start__lt=issued_at - KEEP_PAST_FOR).delete()


def latest_issue(building: Building, moment: datetime) -> Issue | None:
    """Return the newest forecast that had arrived by then, unless it is too old."""
    issues = building.weather_issues.filter(issued_at__range=(moment - TOO_OLD_AFTER, moment))
    return issues.order_by("issued_at").last()


def forecast_at(building: Building, start: datetime, origin: datetime) -> WeatherForecast | None:
    """Return the forecast for this origin, after what was forecast for each day from `start`."""
    issue = latest_issue(building, floor_to_interval(origin, 60, building.timezone))
    if issue is None:
        return None
    past_c = _past_c(building, start, issue.issued_at).ended_by(issue.start)
    return WeatherForecast(issue.issued_at, IntervalSeries.overlay([past_c, issue.series]))


def past_forecasts(building: Building, start: datetime, end: datetime) -> WeatherForecast | None:
    """Return what was forecast for each day of the period. It is for training, and serves no origin."""
    past_c = _past_c(building, start, end).ended_by(end)
    return WeatherForecast(end, past_c) if past_c else None


def _past_c(building: Building, start: datetime, known_by: datetime) -> IntervalSeries:
    days = PastForecast.objects.filter(building=building, start__gte=start - _DAY, issued_at__lte=known_by)
    return IntervalSeries.overlay([day.series for day in days.order_by("start")])


def _on_the_hour(moment: datetime) -> datetime:
    """The service's hours are UTC's, which some zones' midnights fall between."""
    return floor_to_interval(moment, 60, "UTC")
