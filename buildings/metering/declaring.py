"""Declaring a building's controls, zones and comfort settings. Every change ends in `plant_changed`."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from uuid import uuid4

from django.db import transaction

from buildings.audit.changes import watching
from buildings.errors import InputError
from buildings.metering.signals import plant_changed
from buildings.portfolio.models import Building, ComfortSettings, Control, Zone
from buildings.portfolio.validators import plain_column

MOST_PARTS = 100  # Of controls, and of zones.


@transaction.atomic
def save_parts(building: Building, parts: Sequence[Control | Zone], *, now: datetime) -> None:
    """Add or change all of these or none. Others stay as they are."""
    if not parts:
        return
    building.lock()
    stored: list[Control | Zone] = [*building.controls.all(), *building.zones.all()]
    if gone := [part for part in parts if part.pk and part not in stored]:
        raise InputError(f"{gone[0]} has been removed meanwhile. Open this page again.")
    _check_together([*(part for part in stored if part not in parts), *parts])
    with watching(building.controls.all(), building.zones.all()):
        for part in parts:
            if part.pk:  # Two may be swapping names.
                type(part).objects.filter(pk=part.pk).update(name=uuid4().hex)
        for part in parts:
            part.building = building
            part.save()
    plant_changed.send(Building, building=building, now=now)


@transaction.atomic
def remove_part(part: Control | Zone, *, now: datetime) -> None:
    """Its meter and readings go with it."""
    building = part.building
    building.lock()
    part.delete()
    plant_changed.send(Building, building=building, now=now)


@transaction.atomic
def save_comfort(settings: ComfortSettings, *, now: datetime) -> None:
    building = settings.building
    building.lock()
    settings.pk = ComfortSettings.of(building).pk  # Someone else may just have saved the first.
    settings.save()
    plant_changed.send(Building, building=building, now=now)


def _check_together(parts: Sequence[Control | Zone]) -> None:
    for noun, model in (("controls", Control), ("zones", Zone)):
        names = Counter(part.name for part in parts if isinstance(part, model))
        if names.total() > MOST_PARTS:
            raise InputError(f"A building can have up to {MOST_PARTS} {noun}.")
        if twice := [name for name, count in names.items() if count > 1]:
            raise InputError(f"Two {noun} are named {twice[0]}. Give each a name of its own.")
    by_column: dict[str, Control | Zone] = {}
    for part in parts:
        if (other := by_column.setdefault(plain_column(part.column), part)) is not part:
            raise InputError(f"{other} and {part} both have the column {part.column}. Give each its own.")
