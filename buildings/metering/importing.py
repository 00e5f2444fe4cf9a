"""Bringing a portfolio folder into the database."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from django.core.exceptions import ValidationError
from django.db import transaction

from buildings.errors import InputError
from buildings.metering.columns import HOW_TO_TAKE, plant_columns, weather_columns
from buildings.metering.formats.folder import Site, read_sites
from buildings.metering.formats.named_columns import NamedColumn
from buildings.metering.formats.site_file import SiteReadings
from buildings.metering.formats.site_files import read_site_files
from buildings.metering.models import Meter
from buildings.metering.readings import Change, Channels, MeterKey, check_not_in_future, store_readings
from buildings.portfolio.models import Building, Programme, Resource
from forecasting.series.calendars import check_region
from forecasting.series.intervals import IntervalSeries


@dataclass(frozen=True)
class SiteFile:
    site: Site
    channels: Channels
    assumptions: list[str]
    warnings: list[str]
    is_in_watts: bool  # Its load is a tidy file's `w`, as an appliance's is.


def read_folder(folder: Path, now: datetime) -> list[SiteFile]:
    """Read and check every file, so that a bad one stops the import before anything is stored."""
    sites = read_sites(folder)
    named = [_named_columns(site) for site in sites]
    found = read_site_files(sites, [list(columns.values()) for columns in named])
    return [_checked(*each, now) for each in zip(sites, named, found, strict=True)]


@transaction.atomic
def store_folder(files: Sequence[SiteFile], now: datetime) -> list[Change]:
    """Create or update the buildings and store their readings. Scheduling them is left to the caller."""
    return [
        store_readings(_save_building(file), file.channels, now=now, source=file.site.path.name, notify=False)
        for file in files
    ]


def add_indicative_resource(building: Building, *, has_flexible_meter: bool) -> Resource:
    """Give a new building something to schedule until someone reviews it."""
    kind = Resource.Kind.FLEXIBLE_LOAD if has_flexible_meter else Resource.Kind.GENERATOR
    return building.resources.create(programme=Programme.default(), kind=kind, name=kind.label)


def _named_columns(site: Site) -> dict[MeterKey, NamedColumn]:
    building = Building.objects.filter(site=site.site).first()
    return weather_columns() | (plant_columns(building) if building else {})


def _checked(
    site: Site, named: dict[MeterKey, NamedColumn], readings: SiteReadings, now: datetime
) -> SiteFile:
    columns, nothing = readings.columns, IntervalSeries.empty()
    total = columns.get("kw", columns.get("w", nothing))
    channels: Channels = {
        Meter.Kind.TOTAL: total,
        Meter.Kind.FLEXIBLE: columns.get("flexible_kw", nothing),
        Meter.Kind.TEMPERATURE: columns.get("temp_c", nothing),
        **{key: columns[column.name] for key, column in named.items() if column.name in columns},
    }
    try:
        check_not_in_future(channels, now)
    except InputError as error:
        raise InputError(f"{site.path.name}: {error}") from None
    warnings = [] if total else ["every load reading is blank, so nothing can be promised."]
    warnings += readings.warnings
    try:
        check_region(site.country, site.subdivision)
    except ValueError as error:
        warnings.append(str(error))
    notes = [f"Some columns are left out. {HOW_TO_TAKE}"] if readings.left_out else []
    return SiteFile(
        site, channels, readings.assumptions + notes, warnings, "kw" not in columns and "w" in columns
    )


def _save_building(file: SiteFile) -> Building:
    site = file.site
    building = Building.objects.filter(site=site.site).first() or Building(site=site.site, name=site.site)
    is_new = building.pk is None
    for field, value in asdict(site).items():
        # What the file leaves blank keeps what an admin may have entered.
        if field not in ("path", "choices") and value not in ("", None):
            setattr(building, field, value)
    try:
        building.full_clean()
    except ValidationError as error:
        problems = "; ".join(f"{field}: {messages[0]}" for field, messages in error.message_dict.items())
        raise InputError(f"sites.csv, site {site.site}: {problems}") from None
    building.save()
    if is_new:
        add_indicative_resource(building, has_flexible_meter=bool(file.channels[Meter.Kind.FLEXIBLE]))
    return building
