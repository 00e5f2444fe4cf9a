"""Simulated buildings for tests, made through the product's own services."""

from datetime import UTC, datetime, timedelta

import numpy as np

from buildings.jobs.models import Job
from buildings.jobs.runner import run_job
from buildings.metering.importing import add_indicative_resource
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.portfolio.models import Building
from buildings.portfolio.people import add_user
from buildings.schedules.planning import plan_and_save
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries

NOW = datetime(2025, 6, 11, 8, 0, tzinfo=UTC)  # A Wednesday, an hour before London's gate closure.
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
PASSWORD = "a test password"


def make_user(username, role, sites=()):
    return add_user(username, role=role, password=PASSWORD, sites=sites)


def make_building(site="office", timezone="Europe/London", flexible=False, **fields):
    building = Building.objects.create(site=site, timezone=timezone, **{"name": site.title()} | fields)
    add_indicative_resource(building, has_flexible_meter=flexible)
    return building


def office_load(start, end, *, timezone="Europe/London", minutes=60, scale=1.0):
    """About 100 kW at night and 200 kW in working hours. A moment's value is the same in every call."""
    grid = Grid.spanning(start, end, minutes)
    local = grid.index.tz_convert(timezone)
    working = (local.day_of_week < 5) & (local.hour >= 8) & (local.hour < 18)
    noise = np.random.default_rng(7).normal(0, 0.02, 100_003)[grid.start_minutes % 100_003]
    return IntervalSeries.on_grid(grid, np.round(scale * (100 + 100 * working) * (1 + noise), 3))


def send(building, start, end, *, now=None, flexible_share=None, **load):
    """Send readings as a meter would, by default at the moment that they end."""
    total = office_load(start, end, timezone=building.timezone, **load)
    channels = {Meter.Kind.TOTAL: total}
    if flexible_share:
        channels[Meter.Kind.FLEXIBLE] = IntervalSeries(
            total.start_minutes, total.minutes, total.values * flexible_share
        )
    return store_readings(building, channels, now=now or end)


def send_daily(building, start, end):
    """A day at a time, so that each gate that is caught up knew the readings before it."""
    while start < end:
        send(building, start, min(start + DAY, end))
        start += DAY


def scheduled_building(site="office", *, now=NOW, days=42, replay_days=2, flexible=False, **fields):
    """A building with readings up to the last whole hour, its last days frozen and a week of drafts."""
    building = make_building(site, flexible=flexible, **fields)
    end = now.replace(minute=0, second=0, microsecond=0)
    send(building, end - days * DAY, end, now=now, flexible_share=0.4 if flexible else None)
    building.jobs.all().delete()
    plan_and_save(building, now, replay_days)
    return building


def run_jobs(now):
    """Do what the workers would, at this moment, until nothing waits. A failed attempt fails the test."""
    while job := Job.objects.filter(state=Job.State.QUEUED).order_by("pk").first():
        run_job(job.pk, lambda: now)
        job.refresh_from_db()
        assert job.state == Job.State.DONE, job.error
