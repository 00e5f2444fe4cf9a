"""Changing tariffs, and which building is on which. Every change ends in `tariff_changed`."""

from collections.abc import Sequence
from datetime import datetime
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from numpy.typing import ArrayLike

from buildings.audit.changes import watching
from buildings.errors import InputError
from buildings.portfolio.access import Visitor, sees_all, visible
from buildings.portfolio.models import Building, User
from buildings.tariffs.models import Period, PriceFile, Supply, Tariff
from buildings.tariffs.prices import covered, tariff_of
from buildings.tariffs.signals import tariff_changed
from forecasting.series.grid import MINUTES_PER_DAY
from forecasting.series.intervals import IntervalSeries

if TYPE_CHECKING:  # The file readers are heavy, and the relay never needs them.
    from buildings.tariffs.reading import Prices


def visible_tariffs(user: Visitor) -> QuerySet[Tariff]:
    return visible(Tariff.objects.all(), user, "supplies__building").distinct()


def buildings_on(tariff: Tariff) -> QuerySet[Building]:
    return Building.objects.filter(supply__tariff=tariff)


def may_change(user: Visitor, tariff: Tariff) -> bool:
    """An owner may not change what someone else's building pays."""
    return sees_all(user, buildings_on(tariff))


@transaction.atomic
def save_tariff(building: Building, tariff: Tariff, periods: Sequence[Period], *, now: datetime) -> None:
    """Give the tariff these periods in place of its others, and put the building on it."""
    _check_no_overlap(periods)
    if tariff.pk and Tariff.objects.filter(pk=tariff.pk, files__isnull=False).exclude(
        currency=tariff.currency
    ):
        raise InputError("Its uploaded prices are in the old currency. Remove them before you change it.")
    tariff.save()
    for period in periods:
        period.pk, period.tariff = None, tariff
    with watching(tariff.periods.all()):
        tariff.periods.all().delete()
        Period.objects.bulk_create(periods)
    _move(building, tariff)
    _announce(tariff, now)


@transaction.atomic
def put_on_tariff(building: Building, tariff: Tariff | None, *, now: datetime) -> None:
    _move(building, tariff)
    tariff_changed.send(Tariff, building=building, now=now)


@transaction.atomic
def store_prices(
    tariff: Tariff, prices: "Prices", name: str, *, now: datetime, user: User | None
) -> PriceFile:
    series = prices.per_kwh
    arrays, last = _arrays_of(series), tariff.files.last()
    if last and _holds(last, arrays):
        return last
    file = tariff.files.create(
        name=name[:255],
        uploaded_at=now,
        uploaded_by=user,
        start=series.start,
        end=series.end,
        notes=prices.notes,
        **arrays,
    )
    _announce(tariff, now)
    return file


@transaction.atomic
def put_prices(
    tariff: Tariff, per_kwh: IntervalSeries, name: str, *, in_place_of: PriceFile | None, now: datetime
) -> PriceFile | None:
    """Keep one layer for a source that revises its prices. With none left, the layer goes."""
    if not per_kwh:
        if in_place_of:
            remove_prices(in_place_of, now=now)
        return None
    file, arrays = in_place_of or PriceFile(tariff=tariff), _arrays_of(per_kwh)
    if not (file.pk and _holds(file, arrays)):
        facts = {"name": name[:255], "uploaded_at": now, "start": per_kwh.start, "end": per_kwh.end}
        for field, value in (facts | arrays).items():
            setattr(file, field, value)
        file.save()
        _announce(tariff, now)
    return file


@transaction.atomic
def remove_prices(file: PriceFile, *, now: datetime) -> None:
    """What lay under them counts again."""
    file.delete()
    _announce(file.tariff, now)


def _arrays_of(series: IntervalSeries) -> dict[str, ArrayLike]:
    return {"start_minutes": series.start_minutes, "minutes": series.minutes, "prices_per_kwh": series.values}


def _holds(file: PriceFile, arrays: dict[str, ArrayLike]) -> bool:
    return all(np.array_equal(getattr(file, field), array) for field, array in arrays.items())


def _move(building: Building, tariff: Tariff | None) -> None:
    """A tariff goes with its last building."""
    building.lock()
    old = tariff_of(building)
    if tariff:
        Supply.objects.update_or_create(building_id=building.pk, defaults={"tariff": tariff})
    else:
        Supply.objects.filter(building=building).delete()
    if old and not old.supplies.exists():
        old.delete()


def _announce(tariff: Tariff, now: datetime) -> None:
    for building in buildings_on(tariff):
        tariff_changed.send(Tariff, building=building, now=now)


def _check_no_overlap(periods: Sequence[Period]) -> None:
    """Try a week in each month. Where a night runs into another month's periods, the later period counts."""
    minutes, weekdays = np.arange(MINUTES_PER_DAY, 8 * MINUTES_PER_DAY), np.arange(8) % 7
    times = [
        np.concatenate([covered(period, minutes, np.full(8, month), weekdays) for month in range(1, 13)])
        for period in periods
    ]
    for first, second in combinations(range(len(periods)), 2):
        if (times[first] & times[second]).any():
            raise InputError(
                f"The periods “{periods[first]}” and “{periods[second]}” overlap. Give each time one price."
            )
