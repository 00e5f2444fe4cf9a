"""Importing a file into a building, and undoing that. Every way in for files comes here."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from types import MappingProxyType

from django.db import transaction

from buildings.audit.changes import watching
from buildings.errors import InputError
from buildings.estimates.triggers import start_afresh
from buildings.imports import files, wording
from buildings.imports.doubts import doubts_about, histories
from buildings.imports.models import Record, Upload
from buildings.imports.opening import Source
from buildings.imports.understanding import Target, Understanding, understand
from buildings.metering.formats.export import Export
from buildings.metering.importing import add_indicative_resource
from buildings.metering.models import PLANT_KINDS, Import, Meter
from buildings.metering.readings import Change, Channels, announce, check_not_in_future, store_readings
from buildings.metering.withdrawing import withdraw
from buildings.portfolio.access import may_operate
from buildings.portfolio.models import Appliance, Building, User
from buildings.schedules.rewinding import ask_for_plan_and_outlook, rewind
from buildings.schedules.triggers import request_outlook


@dataclass(frozen=True)
class Outcome:
    batch: Import | None  # None if nothing was new.
    change: Change
    assumptions: list[str]
    warnings: list[str]


def import_file(
    building: Building,
    content: bytes,
    name: str,
    *,
    now: datetime,
    kind: Meter.Kind | None = None,
    appliance: Appliance | None = None,
    choices: Mapping[str, str] = MappingProxyType({}),
    timezone: str = "",
    user: User | None = None,
    export: Export | None = None,
    strict: bool = False,
) -> Outcome:
    """Read the file and store all of it or nothing. The workers then refresh what depends on it.

    Without a `kind` it is total load, and every column that is known by its name. `choices` lie over the meter's
    remembered ones. `export` is the same file, already open. `strict` refuses readings that do not fit the
    meter's history, where nobody is there to see a warning.
    """
    target = Target(building, Meter.Kind.APPLIANCE if appliance else kind and Meter.Kind(kind), appliance)
    asked = {**choices, "timezone": timezone}
    found = understand(Source(content, name, export), target, asked, target.last_record())
    check_not_in_future(found.channels, now)
    doubts = doubts_about(target, found, histories(target, found, None))
    if strict and doubts:
        raise InputError(f"{name} was not imported. {' '.join(doubts)}")
    with transaction.atomic():
        outcome = store(target, found, doubts, name, file_id=None, now=now, user=user)
        if outcome.batch:
            Record.objects.filter(batch=outcome.batch).update(file=files.keep(content, now))
    return outcome


@transaction.atomic
def store(
    target: Target,
    found: Understanding,
    doubts: list[str],
    name: str,
    *,
    file_id: int | None,
    now: datetime,
    user: User | None,
) -> Outcome:
    building = target.building
    building.lock()
    if Meter.Kind.TOTAL in found.readings and not building.resources.exists():
        add_indicative_resource(building, has_flexible_meter=Meter.Kind.FLEXIBLE in found.readings)
    change = store_readings(
        building, found.channels, now=now, source=name or "file", appliance=target.appliance, user=user
    )
    if change.batch:
        Record.objects.create(batch=change.batch, file_id=file_id, **_facts(target, found, doubts))
        # A live building's is renewed daily.
        if building.is_historic and not (target.appliance or found.is_plant_only):
            request_outlook(building, now)
    return Outcome(change.batch, change, found.assumptions, doubts + found.warnings)


@transaction.atomic
def store_instead(
    batch: Import, target: Target, found: Understanding, doubts: list[str], *, now: datetime, user: User
) -> None:
    """Put a new reading of an import's file in the place of the old one."""
    target.building.lock()
    if not Import.objects.filter(pk=batch.pk).update(reading_count=sum(map(len, found.channels.values()))):
        raise InputError(f"The import of {batch} has been undone, so it cannot be corrected.")
    Record.objects.filter(batch=batch).update(
        corrected_at=now, corrected_by=user, **_facts(target, found, doubts)
    )
    _take_back(target.building, batch, now, found.channels, target.appliance)


def may_change(user: User, batch: Import) -> bool:
    """Of the imports that someone sees, whether they may undo or correct this one."""
    return may_operate(user) or batch.imported_by_id == user.pk


@transaction.atomic
def undo_import(batch: Import, *, now: datetime, user: User | None) -> None:
    """Take its readings back, so that those under them count again. Undoing it twice changes nothing."""
    if user and not may_change(user, batch):
        raise InputError("Only staff can undo an import that someone else made.")
    building = batch.building
    building.lock()
    with watching(row := Import.objects.filter(pk=batch.pk)):
        is_undone = row.update(undone_at=now, undone_by=user)
    if is_undone:
        batch.undone_at, batch.undone_by = now, user
        Record.objects.filter(batch=batch).update(file=None)
        Upload.objects.filter(replaces=batch).delete()
        _take_back(building, batch, now, {}, None)


def _take_back(
    building: Building, batch: Import, now: datetime, instead: Channels, appliance: Appliance | None
) -> None:
    old_clock = building.clock(now)
    withdrawal = withdraw(building, batch, now, instead, appliance)
    if withdrawal.since is None:  # No forecast depends on these meters.
        building.meters.filter(kind__in=[Meter.Kind.APPLIANCE, *PLANT_KINDS], readings_end=None).delete()
        return
    start_afresh(building, now)
    rewind(building, since=withdrawal.since, old_clock=old_clock, wholly=withdrawal.was_all_load, now=now)
    announce(building, withdrawal.since, now)
    ask_for_plan_and_outlook(building, now)


def _facts(target: Target, found: Understanding, doubts: list[str]) -> dict[str, object]:
    return {
        "kind": Meter.Kind.CONTROL if found.is_plant_only else target.kind or "",
        "appliance": target.appliance,
        "choices": found.choices,
        "to_remember": found.to_remember,
        "timezone": found.timezone,
        "channel": found.main.channel,
        "unit": found.main.unit[:10],  # A control's may be any text.
        "misstated_unit": wording.overruled_unit(found.warnings),
        "start": min(series.start for series in found.channels.values()),
        "end": max(series.end for series in found.channels.values()),
        "assumptions": found.assumptions,
        "warnings": doubts + found.warnings,
    }
