"""One pass of the workers over every building: to plan it, or to monitor it."""

import time
from collections.abc import Callable
from datetime import timedelta

import numpy as np
from django.db import transaction
from django.utils import timezone

from benchmarks.portfolio import TIMEZONE, office_load
from benchmarks.scale.running import Running, wait_for_jobs, workers
from buildings.alerts.models import Alert
from buildings.forecasts.models import FittedModel, ForecastRun, PortfolioModel
from buildings.jobs.queue import enqueue_many
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.portfolio.models import Building
from buildings.schedules import triggers
from buildings.schedules.capacity import capacity_table
from buildings.schedules.models import Schedule
from forecasting.series.grid import Grid, floor_to_interval

_HOUR = timedelta(hours=1)


def plan_everything(worker_count: int) -> dict[str, float]:
    """From no fitted model, until every schedule has its share of the pool."""
    FittedModel.objects.all().delete()
    PortfolioModel.objects.all().delete()
    ids, now = list(Building.objects.values_list("pk", flat=True)), timezone.now()

    with workers(*["models"] * worker_count) as running:
        cost = _meter(running)
        enqueue_many(triggers.PLAN, [(pk, {}) for pk in ids], now=now, most_in_line=len(ids))
        wait_for_jobs(running, triggers.PLAN, triggers.POOL)
        for programme_id, day in triggers.days_awaiting_pooling():  # As the next minute's watch would.
            triggers.request_pool(programme_id, day, timezone.now())
        wait_for_jobs(running, triggers.POOL)
        found = cost()
    modelled = ForecastRun.objects.filter(made_at__gte=now, at_gate=False, fallback_reason="")
    planned = Building.objects.filter(meters__forecasts__in=modelled, schedules__isnull=False)
    return found | {"done": planned.exclude(schedules__awaits_pooling=True).distinct().count()}


def finish_replay() -> None:
    """The first plan leaves two weeks of replayed days to be monitored."""
    with workers("urgent", "urgent") as running:
        wait_for_jobs(running, triggers.MONITOR)


def monitor_everything() -> dict[str, float]:
    """Every building gets the readings that it lacks, which complete an hour, and then two workers begin."""
    now = timezone.now()
    end, changes = floor_to_interval(now, 15, TIMEZONE), []
    for meter in Meter.objects.filter(kind=Meter.Kind.TOTAL).select_related("building"):
        assert meter.readings_end
        day = office_load(Grid.spanning(end - 24 * _HOUR, end, 15), _number_of(meter.building))
        new = day.overlapping(meter.readings_end, end)
        changes.append(store_readings(meter.building, {Meter.Kind.TOTAL: new}, now=now, notify=False))
    alert_count = Alert.objects.count()

    with workers("urgent", "urgent") as running:
        with transaction.atomic():  # Writing the jobs is part of taking readings in. They begin as this ends.
            for change in changes:
                triggers.request_monitoring(change.building, change.since or now, now)
            cost = _meter(running)
        wait_for_jobs(running, triggers.MONITOR)
        found = cost()
    last_hour = Grid(floor_to_interval(now, 60, TIMEZONE) - _HOUR, 60, 1)
    known = ~np.isnan(capacity_table(Schedule.objects.all(), last_hour).actual_kw)
    return found | {"done": int(known.sum()), "alerts": Alert.objects.count() - alert_count}


def _meter(running: list[Running]) -> Callable[[], dict[str, float]]:
    """Return what tells the cost since now."""
    began, cpu_s = time.monotonic(), sum(each.cpu_s() for each in running)
    return lambda: {
        "wall_s": time.monotonic() - began,
        "cpu_s": sum(each.cpu_s() for each in running) - cpu_s,
        "peak_gb": max(each.peak_gb() for each in running),
    }


def _number_of(building: Building) -> int:
    return int(building.site.rpartition("-")[2])
