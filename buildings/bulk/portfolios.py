"""Storing a portfolio folder in which some sites are single appliances."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.db import transaction

from buildings.appliances.following import follow_readings
from buildings.appliances.triggers import Cause
from buildings.metering.importing import SiteFile, store_folder
from buildings.metering.models import Meter
from buildings.metering.readings import Change, Channels, store_readings
from buildings.portfolio.appliance_types import ApplianceType, defaults_of, type_named
from buildings.portfolio.models import Building


@transaction.atomic
def store_portfolio(files: Sequence[SiteFile], now: datetime) -> list[Change]:
    """Return a change for each site. Scheduling them is left to the caller."""
    return [
        _store_appliance(file, now) if _is_appliance(file) else store_folder([file], now)[0] for file in files
    ]


def _is_appliance(file: SiteFile) -> bool:
    """Its `use` and its column say so, unless it has been loaded as a building before."""
    totals = Meter.objects.filter(building__site=file.site.site, kind=Meter.Kind.TOTAL, is_estimate=False)
    has_one_load = (
        file.is_in_watts and file.channels[Meter.Kind.TOTAL] and not file.channels[Meter.Kind.FLEXIBLE]
    )
    return type_named(file.site.use) != ApplianceType.OTHER and bool(has_one_load) and not totals.exists()


def _store_appliance(file: SiteFile, now: datetime) -> Change:
    is_new, kind = not Building.objects.filter(site=file.site.site).exists(), type_named(file.site.use)
    others = {key: readings for key, readings in file.channels.items() if key != Meter.Kind.TOTAL}
    (rest,) = store_folder([replace(file, channels=others)], now)
    building = rest.building
    appliance = building.appliances.filter(type=kind).first()
    if appliance is None:
        appliance, _ = building.appliances.get_or_create(
            name=kind.label, defaults={"type": kind, **defaults_of(kind)}
        )
    if is_new and appliance.is_flexible:  # Its flexible load is metered, so that replaces the generator.
        building.resources.all().delete()
    channels: Channels = {Meter.Kind.APPLIANCE: file.channels[Meter.Kind.TOTAL]}
    change = store_readings(
        building, channels, now=now, source=file.site.path.name, notify=False, appliance=appliance
    )
    follow_readings(building, Cause.READINGS, now, notify=False)
    return replace(change, count=change.count + rest.count)
