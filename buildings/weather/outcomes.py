"""Saving what came of a request. The caller holds a transaction."""

from datetime import datetime, timedelta

import numpy as np

from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.readings import estimate_of, readings_stored, store_estimates
from buildings.portfolio.models import Building
from buildings.weather.batches import Batch, place_of
from buildings.weather.failures import Failure, WeatherError
from buildings.weather.forecasts import keep_issue
from buildings.weather.limits import pause, refresh_interval
from buildings.weather.models import Feed, Pause, Subscription, WeatherSettings
from forecasting.series.grid import floor_to_interval
from forecasting.series.intervals import IntervalSeries

WAIT_ON_REFUSAL = timedelta(hours=6)
# Load is forecast on the hour, so weather is fetched shortly before, while the workers are least busy.
PAST_THE_HOUR = timedelta(minutes=40)


def save_reply(batch: Batch, temps_c: list[IntervalSeries], settings: WeatherSettings, now: datetime) -> None:
    query = batch.query
    by_place = dict(zip(query.places, temps_c, strict=True))
    Pause.objects.filter(feed=query.feed).delete()
    live_count = Subscription.objects.filter(feed=Feed.FORECAST, building__historic_until=None).count()
    next_refresh = floor_to_interval(now - PAST_THE_HOUR, 60, "UTC") + PAST_THE_HOUR
    next_refresh += refresh_interval(settings, live_count)
    # A building may have been deleted or moved meanwhile.
    for subscription in _current(batch):
        building, temp_c = subscription.building, by_place[place_of(subscription)]
        building.lock()
        if not temp_c or (query.feed == Feed.FORECAST and temp_c.end <= now):
            subscription.due_at = next_refresh if query.feed == Feed.FORECAST else now + WAIT_ON_REFUSAL
            subscription.failed_at = now
            subscription.error = "The service has no temperatures for this place. Check it, and the models."
        elif query.feed == Feed.FORECAST:
            _record(building, _not_yet_recorded(building, temp_c.ended_by(now)), now)
            keep_issue(building, temp_c, now)
            subscription.succeeded_at, subscription.due_at = now, next_refresh
        else:
            _record(building, temp_c, now)
            subscription.first_day = min(subscription.first_day or query.first_day, query.first_day)
            subscription.last_day = max(subscription.last_day or query.last_day, query.last_day)
            subscription.succeeded_at = now
        subscription.ask_alone = False
        subscription.save()


def save_failure(batch: Batch, error: WeatherError, now: datetime) -> None:
    subscriptions = Subscription.objects.filter(pk__in=[each.pk for each in batch.subscriptions])
    if error.failure is not Failure.REQUEST:
        subscriptions.update(failed_at=now, error=str(error))
        pause(batch.query.feed, error, now)
    elif len(batch.query.places) > 1:
        subscriptions.update(ask_alone=True)  # That shows whose error it is.
    else:
        subscriptions.update(failed_at=now, error=str(error), ask_alone=True, due_at=now + WAIT_ON_REFUSAL)


def _current(batch: Batch) -> list[Subscription]:
    stored = Subscription.objects.filter(pk__in=[each.pk for each in batch.subscriptions])
    return list(stored.select_related("building").order_by("building_id"))


def _not_yet_recorded(building: Building, temp_c: IntervalSeries) -> IntervalSeries:
    """Only the archive replaces a recorded hour. Each refresh doing so would have every model refitted."""
    if not temp_c:
        return temp_c
    stored = blocks.read(estimate_of(building, Meter.Kind.TEMPERATURE), temp_c.start, temp_c.end)
    return temp_c.select(~np.isin(temp_c.start_minutes, stored.start_minutes))


def _record(building: Building, temp_c: IntervalSeries, now: datetime) -> None:
    # No load has changed, so monitoring is not set off. The next hourly forecast picks these up.
    if since := store_estimates(building, Meter.Kind.TEMPERATURE, temp_c, now):
        readings_stored.send(Meter, building=building, since=since, now=now, notify=True)
