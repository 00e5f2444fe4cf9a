"""Importing files in two steps, so that all are read and checked before the database is locked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.db import transaction

from buildings.bulk.matching import match_channels, named
from buildings.errors import InputError
from buildings.imports import files
from buildings.imports.doubts import doubts_about, histories
from buildings.imports.opening import Source
from buildings.imports.service import Outcome, store
from buildings.imports.understanding import Target, Understanding, understand
from buildings.metering.formats.channels import Channel
from buildings.metering.formats.export import Export
from buildings.metering.formats.options import Options
from buildings.metering.models import Meter
from buildings.metering.readings import check_not_in_future
from buildings.portfolio.models import Building
from buildings.portfolio.zones import main_timezone


@dataclass(frozen=True)
class Part:
    """One building's readings from a file."""

    target: Target
    found: Understanding
    doubts: list[str]  # How they do not fit the meter's history.


@dataclass(frozen=True)
class ReadFile:
    name: str
    parts: list[Part]
    unmatched: Sequence[Channel] = ()
    file_id: int | None = None  # Of the copy from which an import can be corrected.

    def kept(self, content: bytes, now: datetime) -> "ReadFile":
        return replace(self, file_id=files.keep(content, now))


class _Narrowed(Source):
    """A file of many meters, as if it held only one building's."""

    def __init__(self, content: bytes, export: Export, channels: Sequence[Channel]) -> None:
        super().__init__(content, export.name, export)
        self._names = {channel.full_name for channel in channels}

    def open(self, options: Options) -> Export:
        export = super().open(options)
        return replace(export, channels=[each for each in export.channels if each.full_name in self._names])


def read_for(
    target: Target, content: bytes, name: str, choices: Mapping[str, str], now: datetime
) -> ReadFile:
    """`choices` are named as in OPTION_CHOICES, and may have a `timezone`."""
    return ReadFile(name, [_part(target, Source(content, name), choices, now)])


def read_for_many(
    kind: Meter.Kind | None, content: bytes, name: str, choices: Mapping[str, str], now: datetime
) -> ReadFile:
    """Read each building's channels in its own zone, and with its meter's remembered choices."""
    zone = choices.get("timezone") or main_timezone(Building.objects.all())
    options = Options.from_text(zone, choices, weather=kind == Meter.Kind.TEMPERATURE)
    export = Export.of(content, name, replace(options, channel=""))
    matches = match_channels(export.channels, name)
    if not matches.channels:
        held = named(matches.unmatched) or "no readings"
        raise InputError(
            f"No site id or meter id matches anything in {name}, which has: {held}. "
            "Name its building, or give the building its meter id."
        )
    parts = []
    for building, channels in matches.channels.items():
        try:
            part = _part(Target(building, kind), _Narrowed(content, export, channels), choices, now)
        except InputError as error:
            raise InputError(f"{building.site}: {error}") from error
        parts.append(_with_its_channel(part, channels) if len(channels) < len(export.channels) else part)
    return ReadFile(name, parts, matches.unmatched)


@transaction.atomic
def store_file(file: ReadFile, now: datetime) -> list[Outcome]:
    """Return an outcome for each part."""
    return [
        store(part.target, part.found, part.doubts, file.name, file_id=file.file_id, now=now, user=None)
        for part in file.parts
    ]


def _part(target: Target, source: Source, choices: Mapping[str, str], now: datetime) -> Part:
    found = understand(source, target, choices, target.last_record())
    try:
        check_not_in_future(found.channels, now)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    return Part(target, found, doubts_about(target, found, histories(target, found, None)))


def _with_its_channel(part: Part, channels: Sequence[Channel]) -> Part:
    """Record which channel it was, so that correcting the import later reads the same one."""
    read = [channel for channel in channels if channel.name == part.found.main.channel]
    name = read[0].full_name if len(read) == 1 else channels[0].meter
    choices = part.found.choices | {"channel": name} if name else part.found.choices
    return replace(part, found=replace(part.found, choices=choices))
