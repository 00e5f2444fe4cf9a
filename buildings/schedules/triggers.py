"""What sets off planning and monitoring."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max

from buildings.jobs.queue import enqueue
from buildings.metering.models import Meter
from buildings.portfolio.models import Building
from buildings.schedules.models import Schedule
from forecasting.series.grid import floor_to_interval

PLAN, MONITOR, WATCH = "plan", "monitor", "watch"
_NEWS_TO_THE_MODEL = timedelta(hours=3)  # Readings this old were missed by the last hourly forecast.


def request_plan(building: Building, now: datetime) -> None:
    """Call this after any change to a building, its resources, outages, exclusions or programme."""
    enqueue(PLAN, now=now, building=building)


def on_readings_changed(building: Building, since: datetime, now: datetime, **_: Any) -> None:
    # Rounding lets a burst of live readings share one job.
    arguments = {"since": since.replace(minute=0).isoformat()}
    enqueue(MONITOR, now=now, building=building, arguments=arguments)
    if now - since > _NEWS_TO_THE_MODEL or not building.schedules.exists():
        request_plan(building, now)


def request_due_plans(now: datetime) -> None:
    """Plan each live building once an hour, and at each gate closure."""
    live = Building.objects.filter(historic_until=None, meters__kind=Meter.Kind.TOTAL)
    overdue = Schedule.objects.filter(frozen_at=None, gate_at__lte=now).order_by()
    gates = dict(overdue.values_list("building").annotate(Max("gate_at")))
    recent = {"meters__forecasts__origin__gt": now - timedelta(hours=1), "meters__forecasts__at_gate": False}
    fresh = set(Building.objects.filter(**recent).values_list("pk", flat=True))
    for building in live:
        if building.pk in gates or building.pk not in fresh:
            hour = floor_to_interval(now, 60, building.timezone)
            enqueue(PLAN, now=now, building=building, period=max(hour, gates.get(building.pk, hour)))
