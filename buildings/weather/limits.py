"""Staying within the service's quotas, and leaving it alone when it fails."""

import math
from datetime import datetime, timedelta

from django.db.models import Q, Sum

from buildings.weather.failures import Failure, WeatherError
from buildings.weather.models import Feed, Pause, Usage, WeatherSettings

CALLS_A_MINUTE = 600
LONGEST_BACK_OFF = timedelta(hours=1)
WAIT_ON_BAD_SETTINGS = timedelta(hours=6)  # Saving the settings ends it.
_FORECASTS_SHARE = 0.8  # Of the day's calls. The rest is for history.
_MINUTE, _HOUR, _DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)


def calls_left(settings: WeatherSettings, now: datetime) -> float:
    """As on the free hosts, an hour may take half of the day's calls."""
    quotas = {_MINUTE: CALLS_A_MINUTE, _HOUR: settings.daily_calls / 2, _DAY: settings.daily_calls}
    return min(quota - calls_since(now - period) for period, quota in quotas.items())


def calls_since(moment: datetime) -> float:
    return Usage.objects.aggregate(calls=Sum("calls", filter=Q(at__gt=moment), default=0.0))["calls"]


def count_calls(calls: float, now: datetime) -> None:
    Usage.objects.create(at=now, calls=calls)
    Usage.objects.filter(at__lte=now - _DAY).delete()


def refresh_interval(settings: WeatherSettings, place_count: int) -> timedelta:
    """Return an hour, or as many as let every place have its turn within the day's calls."""
    return max(1, math.ceil(24 * place_count / (_FORECASTS_SHARE * settings.daily_calls))) * _HOUR


def open_feeds(settings: WeatherSettings, now: datetime) -> list[str]:
    paused = set(Pause.objects.filter(until__gt=now).values_list("feed", flat=True))
    return [feed for feed in Feed.values if settings.enabled and settings.url_of(feed) and feed not in paused]


def pause(feed: str, error: WeatherError, now: datetime) -> None:
    """The feeds share their quotas, so a spent one stops both."""
    for each in Feed.values if error.failure is Failure.LIMIT else [feed]:
        row = Pause.objects.filter(feed=each).first() or Pause(feed=each, until=now, failure_count=0)
        back_off = min(2 ** min(row.failure_count, 10) * _MINUTE, LONGEST_BACK_OFF)
        wait = WAIT_ON_BAD_SETTINGS if error.failure is Failure.SETTINGS else max(error.wait, back_off)
        row.until, row.failure_count, row.reason = (
            max(row.until, now + wait),
            row.failure_count + 1,
            str(error),
        )
        row.save()
