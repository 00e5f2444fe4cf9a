"""Trying the saved settings, for the admin who has just entered them."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from buildings.portfolio.models import Building
from buildings.weather.batches import ARCHIVE_DELAY
from buildings.weather.client import Place, Query, fetch
from buildings.weather.failures import WeatherError
from buildings.weather.limits import count_calls
from buildings.weather.models import Feed, WeatherSettings
from forecasting.series.grid import local_day

_GREENWICH = Place(51.48, 0.0)


def try_feeds(settings: WeatherSettings, now: datetime) -> Iterator[tuple[bool, str]]:
    """Ask each feed that has an address for two days at one place. Yield whether it worked, and what to say."""
    located = Building.objects.filter(latitude__isnull=False, longitude__isnull=False).first()
    place, name = _GREENWICH, "Greenwich"
    if located and located.latitude is not None and located.longitude is not None:
        place, name = Place.near(located.latitude, located.longitude), located.name
    today, day = local_day(now, "UTC"), timedelta(days=1)
    for feed, first_day in ((Feed.FORECAST, today), (Feed.ARCHIVE, today - ARCHIVE_DELAY - day)):
        if not settings.url_of(feed):
            continue
        query = Query(feed, [place], first_day, first_day + day)
        count_calls(query.calls, now)
        try:
            (temp_c,) = fetch(settings, query)
        except WeatherError as error:
            yield False, f"{feed.label}, asked for {name}: {error}"
            continue
        if temp_c:
            span = f"{temp_c.values.min():z.1f} to {temp_c.values.max():z.1f} °C"
            yield True, f"{feed.label}: the service gave {len(temp_c)} hours for {name}, from {span}."
        else:
            yield False, f"{feed.label}: the service has no temperatures for {name}. Check the models."
