"""A large simulated portfolio, made cheaply. Django must be set up, on a database with no buildings.

A few buildings are metered and planned by the real services. The rest are copies of their rows, each at its own
size. A copy has readings and schedules but no forecast, so a running site at once begins to fit models.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from datetime import datetime, timedelta
from typing import Any, TypeVar

import numpy as np
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.db.models import Model

from buildings.jobs.models import Job
from buildings.metering.models import Meter, ReadingBlock
from buildings.metering.readings import store_readings
from buildings.portfolio.models import Building, Programme, Resource, Role, User
from buildings.schedules.models import Scenarios, Schedule
from buildings.schedules.planning import make_plan, save_plan
from buildings.schedules.pooling import pool_all
from buildings.schedules.scenarios import pack_errors, unpack_errors
from forecasting.series.grid import Grid, floor_to_interval
from forecasting.series.intervals import IntervalSeries

Row = TypeVar("Row", bound=Model)
TIMEZONE = "Europe/London"
_SCHEDULE_KW = [field.name for field in Schedule._meta.fields if field.name.endswith("_kw")]


def build_portfolio(count: int, now: datetime, *, days: int = 35, originals: int = 8) -> None:
    """Each has `days` of 15-minute readings, a reviewed generator, a week of schedules, and an owner."""
    made = [_original(number, now, days) for number in range(min(originals, count))]
    pool_all(now)
    with transaction.atomic():
        for place, original in enumerate(made):
            copy_building(original, range(len(made) + place, count, len(made)))
        add_owners(list(Building.objects.all()))
        Job.objects.all().delete()


def copy_building(original: Building, numbers: Sequence[int], *, spread: float = 2) -> list[Building]:
    """Each copy is up to `spread` times smaller or larger than the original, by its number."""
    sizes = [spread ** np.random.default_rng(number).uniform(-1, 1) for number in numbers]
    buildings = Building.objects.bulk_create(_like(original, **names_of(number)) for number in numbers)
    for meter in original.meters.filter(kind=Meter.Kind.TOTAL):
        blocks = list(meter.blocks.order_by("pk"))
        meters = Meter.objects.bulk_create(_like(meter, building=each) for each in buildings)
        for new, size in zip(meters, sizes, strict=True):
            ReadingBlock.objects.bulk_create(
                _like(block, meter=new, batch=None, values=size * block.values) for block in blocks
            )
    for resource in original.resources.all():
        resources = Resource.objects.bulk_create(
            _like(resource, building=each, rated_kw=resource.rated_kw and size * resource.rated_kw)
            for each, size in zip(buildings, sizes, strict=True)
        )
        for schedule in resource.schedules.all():
            _copy_schedule(schedule, resources, sizes)
    return buildings


def add_owners(buildings: Sequence[Building]) -> None:
    owners = User.objects.bulk_create(
        User(
            username=f"owner-{each.site}",
            email=f"{each.site}@example.org",
            role=Role.OWNER,
            password=make_password(None),
        )
        for each in buildings
    )
    ownership = User.buildings.through
    ownership.objects.bulk_create(
        ownership(user=owner, building=each) for owner, each in zip(owners, buildings, strict=True)
    )


def _original(number: int, now: datetime, days: int) -> Building:
    building = Building.objects.create(timezone=TIMEZONE, country="GB", simulated=True, **names_of(number))
    building.resources.create(
        programme=Programme.default(), kind=Resource.Kind.GENERATOR, name="Generator", reviewed_at=now
    )
    end = floor_to_interval(now, 15, TIMEZONE)
    grid = Grid.spanning(end - timedelta(days=days), end, 15)
    store_readings(building, {Meter.Kind.TOTAL: office_load(grid, number)}, now=now)
    save_plan(make_plan(building, now, replay_days=1), now)
    return building


def office_load(grid: Grid, seed: int) -> IntervalSeries:
    """About 100 kW at night and 200 kW in working hours, with noise that lingers for hours."""
    random, local = np.random.default_rng(seed), grid.index.tz_convert(TIMEZONE)
    opens = random.integers(6, 10)
    working = (local.day_of_week < 5) & (local.hour >= opens) & (local.hour < opens + 10)
    noise = np.convolve(random.normal(0, 0.01, grid.count), np.ones(24), "same")
    return IntervalSeries.on_grid(grid, np.round((100 + 100 * working) * (1 + noise), 3))


def _copy_schedule(schedule: Schedule, resources: Sequence[Resource], sizes: Sequence[float]) -> None:
    def scaled() -> Iterator[Schedule]:
        for resource, size in zip(resources, sizes, strict=True):
            kw = {name: size * getattr(schedule, name) for name in _SCHEDULE_KW}
            yield _like(schedule, resource=resource, building=resource.building, **kw)

    copies = Schedule.objects.bulk_create(scaled())
    if scenarios := Scenarios.objects.filter(schedule=schedule).first():
        errors_kw = unpack_errors(scenarios.packed_errors)
        Scenarios.objects.bulk_create(
            Scenarios(schedule=each, packed_errors=pack_errors(size * errors_kw))
            for each, size in zip(copies, sizes, strict=True)
        )


def names_of(number: int) -> dict[str, str]:
    return {"site": f"site-{number:05}", "name": f"Simulated office {number:05}"}


def _like(row: Row, **changes: Any) -> Row:
    new = copy(row)
    new.pk, new._state.adding = None, True
    for name, value in changes.items():
        setattr(new, name, value)
    return new
