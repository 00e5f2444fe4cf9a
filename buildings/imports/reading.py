"""Which of a file's channels go to which meter, once its options are settled."""

from dataclasses import dataclass, replace

from buildings.errors import InputError
from buildings.imports.opening import Source
from buildings.metering.columns import HOW_TO_TAKE, plant_columns, weather_columns
from buildings.metering.formats.channels import Reading, Role
from buildings.metering.formats.export import Export
from buildings.metering.formats.named_columns import NamedColumn, find_columns, read_column, without
from buildings.metering.formats.options import Options
from buildings.metering.formats.site_file import TIDY_COLUMNS, tidy_channels
from buildings.metering.formats.units import load_unit_in
from buildings.metering.formats.words import fold
from buildings.metering.models import PLANT_KINDS, Meter
from buildings.metering.readings import MeterKey
from buildings.portfolio.models import Building

_KIND_OF_COLUMN = {
    "w": Meter.Kind.TOTAL,
    "kw": Meter.Kind.TOTAL,
    "flexible_kw": Meter.Kind.FLEXIBLE,
    "temp_c": Meter.Kind.TEMPERATURE,
}
_COLUMNS_NAMED = 30


class NothingDeclared(InputError):
    """No column of the file is a control or a zone of the building."""

    def __init__(self, file_name: str, columns: list[str]) -> None:
        super().__init__(
            f"{file_name} has no column of this building's controls or zones. "
            f"It has: {_listed(columns) or 'none'}. {HOW_TO_TAKE}"
        )
        self.columns = columns


@dataclass(frozen=True)
class Sorted:
    export: Export
    readings: dict[MeterKey, Reading]
    notes: list[str]
    warnings: list[str]


def sort_channels(source: Source, options: Options, building: Building, kind: Meter.Kind | None) -> Sorted:
    """Without a `kind` it takes all that it knows. CONTROL stands for controls and zones alike."""
    export = source.open(options)
    plant = plant_columns(building) if kind in (None, *PLANT_KINDS) else {}
    wanted: dict[MeterKey, NamedColumn] = weather_columns() if kind in (None, Meter.Kind.TEMPERATURE) else {}
    wanted |= plant
    named = find_columns(export, wanted)
    rest = without(export, named)
    readings: dict[MeterKey, Reading] = {}
    left_out = [channel.name for channel in rest.channels]
    if kind in PLANT_KINDS:
        if not named:
            raise NothingDeclared(source.name, list(dict.fromkeys(left_out)))
    elif named and kind is None and not _may_hold_load(rest):
        tidy = replace(rest, channels=[each for each in rest.channels if fold(each.name) in TIDY_COLUMNS])
        readings = _tidy_readings(tidy, kind)
    elif not (readings := _tidy_readings(rest, kind)):
        readings = {kind or Meter.Kind.TOTAL: rest.read()}
        left_out = []  # The reader names the others itself.
    taken = {reading.channel for reading in readings.values()}
    readings |= {key: read_column(export, wanted[key], channels) for key, channels in named.items()}
    notes, warnings = [], []
    if left_out := [name for name in dict.fromkeys(left_out) if name not in taken]:
        cure = f" {HOW_TO_TAKE}" if kind in (None, *PLANT_KINDS) else ""
        warnings.append(f"These columns are not imported: {_listed(left_out)}.{cure}")
    absent = [column.name for key, column in plant.items() if key not in named]
    if 0 < len(absent) < len(plant):
        notes.append(f"The file lacks these columns of controls and zones: {_listed(absent)}.")
    return Sorted(export, readings, notes, warnings)


def _may_hold_load(export: Export) -> bool:
    if export.options.channel:
        return True
    has_unit = bool(load_unit_in(export.options.unit))
    return any((each.unit or has_unit) and each.role in (Role.LOAD, Role.NET) for each in export.channels)


def _tidy_readings(export: Export, only: Meter.Kind | None) -> dict[MeterKey, Reading]:
    tidy = tidy_channels(export)
    columns = {
        kind: column for column, kind in _KIND_OF_COLUMN.items() if column in tidy and only in (None, kind)
    }
    return {
        kind: export.read_channels([tidy[column]], weather=kind == Meter.Kind.TEMPERATURE)
        for kind, column in columns.items()
    }


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _COLUMNS_NAMED:,} more" if len(names) > _COLUMNS_NAMED else ""
    return ", ".join(names[:_COLUMNS_NAMED]) + more
