"""Fetching weather, one short request to a job, so that other work never waits for more than one."""

import time
from datetime import datetime, timedelta

from buildings.jobs.kinds import Save
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.weather.batches import next_batch
from buildings.weather.client import fetch
from buildings.weather.failures import WeatherError
from buildings.weather.jobs import FETCH
from buildings.weather.limits import count_calls
from buildings.weather.models import WeatherSettings
from buildings.weather.outcomes import save_failure, save_reply
from buildings.weather.subscriptions import enrol, forget_moved
from forecasting.series.intervals import IntervalSeries


def request_fetch(now: datetime) -> None:
    """Ask for the next request if one is due. The service wants them in sequence, so never for two."""
    forget_moved()
    settings = WeatherSettings.current()
    under_way = Job.objects.filter(kind=FETCH, state__in=[Job.State.QUEUED, Job.State.RUNNING])
    if settings.enabled and not under_way.exists():
        enrol(now)
        if next_batch(settings, now):
            enqueue(FETCH, now=now)


def fetch_next(now: datetime) -> Save:
    """Make the request that is most due, and return what saves its outcome and asks for the next."""
    settings = WeatherSettings.current()
    batch = next_batch(settings, now)
    if batch is None:
        return lambda: None
    count_calls(batch.query.calls, now)  # At once: they are spent even if this job is lost.
    started = time.monotonic()
    outcome: list[IntervalSeries] | WeatherError
    try:
        outcome = fetch(settings, batch.query)
    except WeatherError as error:
        outcome = error
    arrived_at = now + timedelta(seconds=time.monotonic() - started)

    def save() -> None:
        forget_moved()
        if _connection(WeatherSettings.current()) == _connection(settings):  # Or the outcome is out of date.
            if isinstance(outcome, WeatherError):
                save_failure(batch, outcome, arrived_at)
            else:
                save_reply(batch, outcome, settings, arrived_at)
        request_fetch(now)

    return save


def _connection(settings: WeatherSettings) -> tuple[object, ...]:
    return (
        settings.enabled,
        settings.forecast_url,
        settings.archive_url,
        settings.api_key,
        settings.weather_models,
    )
