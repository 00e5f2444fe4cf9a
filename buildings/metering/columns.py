"""Which meter each column of a building's files fills, beyond load and outdoor temperature."""

from buildings.metering.formats.named_columns import CELSIUS, NamedColumn
from buildings.metering.models import OTHER_WEATHER, Meter
from buildings.metering.readings import MeterKey
from buildings.portfolio.models import Building

HOW_TO_TAKE = (
    "If one is a set point or a zone's temperature, an admin can declare it under the building's Controls. "
    "Then import the file again."
)


def weather_columns() -> dict[MeterKey, NamedColumn]:
    return {kind: NamedColumn(name, Meter(kind=kind).unit) for kind, name in OTHER_WEATHER.items()}


def plant_columns(building: Building) -> dict[MeterKey, NamedColumn]:
    columns: dict[MeterKey, NamedColumn] = {}
    for control in building.controls.all():
        columns[control] = NamedColumn(control.column, control.unit, "setting", (control.low, control.high))
    for zone in building.zones.all():
        columns[zone] = NamedColumn(zone.column, CELSIUS, "temperature", (zone.low_c, zone.high_c))
    return columns
