import time
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.db import transaction
from django.utils import timezone

from buildings.bulk.loading import ReadFile, read_for, read_for_many, store_file
from buildings.bulk.matching import named
from buildings.errors import InputError
from buildings.estimates.refitting import changed_fits, save_fits
from buildings.estimates.stored import can_estimate, offers_flexible_load
from buildings.imports.understanding import Target
from buildings.metering.formats.archives import read_file
from buildings.metering.formats.options import OPTION_CHOICES
from buildings.metering.models import PLANT_KINDS, Meter
from buildings.metering.readings import Change, MeterKey, kind_of_key, meters_of
from buildings.portfolio.lookups import appliance_named, building_with_site
from buildings.portfolio.models import Building
from buildings.portfolio.validators import check_timezone
from buildings.schedules.planning import REPLAY_DAYS
from portal.management.base import FlexdeskCommand
from portal.management.reading import add_reading_arguments
from portal.management.scheduling import schedule
from portal.ui.formatting import counted

OUTLOOKS_UNTIL_SECONDS = 70


class Command(FlexdeskCommand):
    is_audited = True

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("files", nargs="+", type=Path, metavar="FILE", help="where they overlap, a later one counts")
        add("--site", metavar="ID", help="the building; without it, each meter is matched by its id")
        add("--flexible", action="store_true", help="it is flexible load, and not total load")
        add("--appliance", metavar="NAME", help="it is the load of this appliance; needs --site")
        add("--controls", action="store_true", help="take only its controls and zones; needs --site")
        add("--timezone", default="", metavar="ZONE", help="the file's, if that is not the building's")
        add_reading_arguments(parser)
        add("--dry-run", action="store_true", help="say what would be imported, and store nothing")

    def run(self, **options: Any) -> None:
        now, deadline = timezone.now(), time.monotonic() + OUTLOOKS_UNTIL_SECONDS
        kind, choices, dry_run = _kind(options), _choices(options), options["dry_run"]
        target = _target(kind, options)
        files = []
        for path in map(Path, options["files"]):
            content = read_file(path)
            if target:
                file = read_for(target, content, path.name, choices, now)
            else:
                file = read_for_many(kind, content, path.name, choices, now)
            self._remark_on(file)
            files.append(file if dry_run else file.kept(content, now))
        with transaction.atomic():
            changes = [[outcome.change for outcome in store_file(file, now)] for file in files]
            transaction.set_rollback(dry_run)
        for file, of_file in zip(files, changes, strict=True):
            self._list(file, of_file)
        merged = _by_building([change for of_file in changes for change in of_file])
        planned = {
            part.target.building for file in files for part in file.parts if not part.found.is_plant_only
        }
        if planned and not dry_run and kind != Meter.Kind.APPLIANCE:
            to_plan = [change for change in merged if change.building in planned]
            for change in to_plan:
                _refit_estimate(change.building, now)
            schedule(to_plan, REPLAY_DAYS, now, deadline, self.report)
        count = sum(change.count for change in merged)
        self.stdout.write(
            f"{'Would import' if dry_run else 'Imported'} {count:,} new readings "
            f"into {len(merged)} building{'s' * (len(merged) > 1)}."
        )

    def _remark_on(self, file: ReadFile) -> None:
        for part in file.parts:
            place = f"{file.name}, {part.target.building.site}"
            for assumption in part.found.assumptions:
                self.report(f"Note: {place}: {assumption}")
            for warning in part.doubts + part.found.warnings:
                self.report(f"Warning: {place}: {warning}")
        if file.unmatched:
            self.report(
                f"Warning: {file.name}: no site id or meter id matches, so not imported: {named(file.unmatched)}."
            )

    def _list(self, file: ReadFile, changes: Sequence[Change]) -> None:
        for part, change in zip(file.parts, changes, strict=True):
            meters = part.target.appliance or _described(list(part.found.readings))
            count = sum(map(len, part.found.channels.values()))
            self.stdout.write(
                f"{file.name}: {change.building.site}, {meters}: {count:,} readings, {change.count:,} new"
            )


def _described(keys: Sequence[MeterKey]) -> str:
    counts = Counter(map(kind_of_key, keys))
    return ", ".join(
        counted(count, kind.value) if kind in PLANT_KINDS else kind.label.lower()
        for kind, count in counts.items()
    )


def _kind(options: dict[str, Any]) -> Meter.Kind | None:
    flags = {
        "flexible": Meter.Kind.FLEXIBLE,
        "weather": Meter.Kind.TEMPERATURE,
        "appliance": Meter.Kind.APPLIANCE,
        "controls": Meter.Kind.CONTROL,
    }
    kinds = [kind for flag, kind in flags.items() if options[flag] not in (None, False)]
    if len(kinds) > 1:
        raise InputError(
            "A file goes to one meter. Give only one of --flexible, --weather, --appliance and --controls."
        )
    return kinds[0] if kinds else None


def _choices(options: dict[str, Any]) -> dict[str, str]:
    if options["timezone"]:
        check_timezone(options["timezone"])
    given = {option: options[option] for option in (*OPTION_CHOICES, "timezone") if options[option]}
    return {option: "yes" if value is True else value for option, value in given.items()}


def _target(kind: Meter.Kind | None, options: dict[str, Any]) -> Target | None:
    if options["site"] is None:
        if kind == Meter.Kind.APPLIANCE:
            raise InputError("Say with --site which building the appliance is in.")
        if kind == Meter.Kind.CONTROL:
            raise InputError("Say with --site which building the controls and zones are in.")
        return None
    building = building_with_site(options["site"])
    is_appliance = kind == Meter.Kind.APPLIANCE
    return Target(building, kind, appliance_named(building, options["appliance"]) if is_appliance else None)


def _by_building(changes: Sequence[Change]) -> list[Change]:
    merged: dict[int, Change] = {}
    for change in changes:
        earlier = merged.get(change.building.pk, Change(change.building))
        since = min(filter(None, (earlier.since, change.since)), default=None)
        merged[change.building.pk] = Change(change.building, earlier.count + change.count, since)
    return list(merged.values())


def _refit_estimate(building: Building, now: datetime) -> None:
    """The plan may rest on it, and there may be no worker to fit it."""
    if offers_flexible_load(building) and can_estimate(meters_of(building)):
        save_fits(building, changed_fits(building, now), now, notify=False)
