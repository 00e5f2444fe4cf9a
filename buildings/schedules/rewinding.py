"""Bringing schedules and alerts in line once readings have been taken back. A promise always stays."""

from datetime import datetime, timedelta

import numpy as np
from django.db.models import Q

from buildings.alerts.models import Alert
from buildings.forecasts.rewinding import forget_forecasts
from buildings.jobs.queue import enqueue
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from buildings.schedules import triggers
from buildings.schedules.models import REPLAY_DAYS, PromiseCount, Schedule
from forecasting.series.grid import local_day, to_minute

# A replay was never promised to anyone, unless staff froze it themselves.
_PROMISED = Q(frozen_by__isnull=False) | (Q(replayed=False) & ~Q(closed_at=None, frozen_at=None))


def rewind(building: Building, *, since: datetime, old_clock: datetime, wholly: bool, now: datetime) -> None:
    """Drop what the building's present no longer reaches; or `wholly`, all that its readings led to.

    The caller holds its lock, and then announces the change.
    """
    clock = building.clock(now)
    after = None if wholly else clock
    if wholly or clock < old_clock:
        _drop_schedules(building, after)
        _drop_alerts(building, after, now)
    promised_from = set(
        building.schedules.exclude(closed_at=None, frozen_at=None).values_list("origin", flat=True)
    )
    for meter in building.meters.all():
        is_empty = meter.readings_end is None
        forget_forecasts(meter, None if is_empty else after, promised_from)
        if is_empty and not (meter.is_estimate or meter.forecasts.exists() or meter.pins.exists()):
            meter.delete()
    # Monitoring finds again those that still hold.
    building.alerts.filter(
        replayed=True, kind__in=Alert.FOUND_BY_MONITORING, started_at__gte=since, notes=None
    ).delete()
    if old_clock < now:  # The hourly count covers only the present.
        enqueue(triggers.COUNT_PROMISES, now=now, arguments={"until": old_clock.isoformat()})


def ask_for_plan_and_outlook(building: Building, now: datetime) -> None:
    if Meter.Kind.TOTAL in meters_of(building):
        triggers.request_plan(building, now)
        triggers.request_outlook(building, now)


def drop_replayed_days(building: Building) -> None:
    """Have the next plan of a historic building replay its last days again, with its appliances as they now are."""
    assert building.historic_until
    first_day = local_day(building.historic_until - timedelta(minutes=1), building.timezone) - timedelta(
        REPLAY_DAYS - 1
    )
    days = building.schedules.filter(day__gte=first_day, replayed=True, frozen_by=None)
    days.exclude(day__in=days.filter(overrides__isnull=False).values("day")).delete()


def _drop_schedules(building: Building, after: datetime | None) -> None:
    unpromised = building.schedules.exclude(_PROMISED)
    dropped = unpromised.filter(origin__gt=after) if after else unpromised
    if not building.is_historic and Meter.Kind.TOTAL in meters_of(building):
        dropped = dropped.filter(overrides=None)  # The next plan rewrites these, and keeps staff's figures.
    drafted = set(dropped.filter(frozen_at=None).values_list("programme", "day"))
    dropped.delete()
    for programme_id, day in sorted(drafted):  # The other buildings' shares leant on these.
        others = Schedule.objects.filter(programme=programme_id, day=day, frozen_at=None)
        others.update(awaits_pooling=True)
    building.outlooks.all().delete()
    counts = PromiseCount.objects.filter(building=building)
    (counts.filter(day__gt=after.date()) if after else counts).delete()
    for schedule in building.schedules.filter(end__gt=after) if after else building.schedules.all():
        grid = schedule.grid
        stands = grid.start_minutes + grid.minutes <= (to_minute(after) if after else 0)
        actual_kw = np.where(stands, schedule.actual_kw, np.nan)
        building.schedules.filter(pk=schedule.pk).update(actual_kw=actual_kw)


def _drop_alerts(building: Building, after: datetime | None, now: datetime) -> None:
    """Those that people may have acted on are resolved, and stay on record."""
    alerts = building.alerts.filter(opened_at__gt=after) if after else building.alerts.all()
    alerts.filter(replayed=True, notes=None).delete()
    alerts.filter(resolved_at=None).update(resolved_at=now)
