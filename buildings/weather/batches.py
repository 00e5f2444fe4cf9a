"""Choosing the next request: which feed, which buildings and which days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Max, Min, Q

from buildings.metering.models import Meter
from buildings.weather.client import Place, Query
from buildings.weather.limits import calls_left, open_feeds
from buildings.weather.models import Feed, Subscription, WeatherSettings
from forecasting.series.grid import local_day

BATCH_SIZES = {Feed.FORECAST: 20, Feed.ARCHIVE: 10}  # Buildings in a request, so that saving it is brief.
DAYS_AHEAD = 10  # The week of drafts, in any zone.
MOST_PAST_DAYS = 92  # That the forecast endpoint has.
ARCHIVE_DELAY = timedelta(days=7)  # Later days may still be blank, or change.
ARCHIVE_STEP = timedelta(days=7)  # Newer days wait until there are this many.
ARCHIVE_CHUNK = timedelta(days=365)
HISTORY = timedelta(days=730)
_DAY = timedelta(days=1)

Days = tuple[date, date]  # In UTC, and both included.


@dataclass(frozen=True)
class Batch:
    subscriptions: list[Subscription]
    query: Query


def place_of(subscription: Subscription) -> Place:
    return Place.near(subscription.latitude, subscription.longitude)


def next_batch(settings: WeatherSettings, now: datetime) -> Batch | None:
    """Forecasts come before history. None: nothing is due, or it has to wait."""
    for feed in open_feeds(settings, now):
        if wanted := list(_wanted(feed, now)):
            return _batch(Feed(feed), wanted, calls_left(settings, now))
    return None


def _batch(feed: Feed, wanted: list[tuple[Subscription, Days]], calls: float) -> Batch | None:
    """Return the longest-waiting building with others that end on its day, as far as the calls reach."""
    leader, (first_day, last_day) = wanted[0]
    batch, members = None, []
    for subscription, days in wanted[:1] if leader.ask_alone else wanted:
        if subscription is leader or (days[1] == last_day and not subscription.ask_alone):
            members.append(subscription)
            first_day = min(first_day, days[0])
            query = Query(feed, list(dict.fromkeys(map(place_of, members))), first_day, last_day)
            if query.calls > calls or len(members) > BATCH_SIZES[feed]:
                break
            batch = Batch(list(members), query)
    return batch


def _wanted(feed: str, now: datetime) -> Iterator[tuple[Subscription, Days]]:
    is_load = Q(building__meters__kind=Meter.Kind.TOTAL)
    is_service = Q(building__meters__kind=Meter.Kind.TEMPERATURE, building__meters__is_estimate=True)
    due = Subscription.objects.filter(feed=feed, due_at__lte=now, building__archived_at=None).select_related(
        "building"
    )
    if feed == Feed.FORECAST:
        due = due.filter(building__historic_until=None)
    for subscription in due.annotate(
        load_start=Min("building__meters__readings_start", filter=is_load),
        recorded_end=Max("building__meters__readings_end", filter=is_service),
    ).order_by("due_at", "pk"):
        if feed == Feed.FORECAST:
            yield subscription, _forecast_days(subscription.recorded_end, now)
        elif subscription.load_start and (days := _archive_days(subscription, subscription.load_start, now)):
            yield subscription, days


def _forecast_days(recorded_end: datetime | None, now: datetime) -> Days:
    """Reach back to the last recorded hour, and to yesterday, where a local today may have begun."""
    today = local_day(now, "UTC")
    earliest = today - (MOST_PAST_DAYS - 1) * _DAY  # A day's room, in case midnight passes on the way.
    first_day = max(local_day(recorded_end, "UTC"), earliest) if recorded_end else earliest
    return min(first_day, today - _DAY), today + DAYS_AHEAD * _DAY


def _archive_days(subscription: Subscription, load_start: datetime, now: datetime) -> Days | None:
    """Return the next days to fetch, the newest first. Chunks share a day, since a mean needs both ends."""
    clock = subscription.building.clock(now)
    first = local_day(max(load_start, clock - HISTORY), "UTC") - _DAY
    last = min(local_day(clock, "UTC") + _DAY, local_day(now, "UTC") - ARCHIVE_DELAY)
    if subscription.first_day is None or subscription.last_day is None:
        return (max(first, last - ARCHIVE_CHUNK), last) if first < last else None
    if last - subscription.last_day >= (_DAY if subscription.building.is_historic else ARCHIVE_STEP):
        return subscription.last_day, min(last, subscription.last_day + ARCHIVE_CHUNK)
    if first < subscription.first_day:
        return max(first, subscription.first_day - ARCHIVE_CHUNK), subscription.first_day
    return None
