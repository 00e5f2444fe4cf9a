"""NEM12, the interval data of Australia's market. Each NMI and suffix is a channel."""

from functools import partial

from buildings.metering.formats.assembly import load_reading, settle_unit
from buildings.metering.formats.channels import Channel, Reading, Role
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.standards.nem12_days import stream_rows
from buildings.metering.formats.standards.nem12_records import Day, read_streams
from buildings.metering.formats.standards.records import cells_of
from buildings.metering.formats.standards.settled import ignore_options, require_load, unit_of_other
from buildings.metering.formats.units import ENERGY_KWH, LOAD_UNITS, POWER_KW
from forecasting.series.grid import MINUTES_PER_DAY

_UNITS = {unit.lower(): unit for unit in LOAD_UNITS}
# By a suffix's first letter. The market's "export" (D, E) goes to the customer. C and F are check meters.
_ROLES = {"A": Role.EXPORT, "B": Role.EXPORT, "C": Role.OTHER, "F": Role.OTHER, "N": Role.NET}
_NOT_ACTIVE = "GHJKLMPQRSTUVWXYZ"


def channels(text: str, options: Options, report: Report) -> list[Channel]:
    require_load(options.weather, report)
    streams = read_streams(text, report)
    if not streams:
        raise report.error("this NEM12 file has no 300 records, and so no readings.")
    return [_channel(days, options, report) for days in streams]


def _channel(days: list[Day], options: Options, report: Report) -> Channel:
    details = days[0].details
    name, unit = f"{details.nmi} {details.suffix}", _UNITS.get(details.unit.lower(), "")
    is_active = bool(unit) or (not details.unit and details.suffix[0] not in _NOT_ACTIVE)
    role = _ROLES.get(details.suffix[0], Role.LOAD) if is_active else Role.OTHER
    return Channel(
        name,
        role,
        partial(_read, name, days, options, report),
        (details.suffix, *dict.fromkeys(day.details.serial for day in days)),
        details.nmi,
        unit=unit,
        is_idle=role == Role.EXPORT and all(map(_is_idle, days)),
    )


def _is_idle(day: Day) -> bool:
    values = cells_of(day.text, day.separator)[2:][: MINUTES_PER_DAY // day.details.minutes]
    return not "".join(values).strip("0.,")


def _read(name: str, days: list[Day], options: Options, report: Report, weather: bool) -> Reading:
    report = report.fork()
    require_load(weather, report)
    stated = days[0].details.unit
    if stated and stated.lower() not in _UNITS:
        unit = unit_of_other(quoted(stated), name, options, report)
    else:
        unit = settle_unit(_UNITS.get(stated.lower(), ""), name, options, report, weather=False)
    ignore_options(options, report, "stamp", "clock", "values")
    report.assume("Days run from midnight at UTC+10 all year, as in all NEM12 files.")
    return load_reading(name, stream_rows(days, _scales(days, report), options, report), unit, report)


def _scales(days: list[Day], report: Report) -> dict[str, float]:
    """Return what brings each of the stream's units to its first."""
    first, scales = days[0].details.unit, {}
    for day in days:
        unit = day.details.unit
        if unit.lower() == first.lower():
            scales[unit] = 1.0
            continue
        pair = [_UNITS.get(each.lower(), "") for each in (unit, first)]
        sizes = next((sizes for sizes in (ENERGY_KWH, POWER_KW) if set(pair) <= sizes.keys()), None)
        if sizes is None:
            raise report.error(
                f"the unit changes from {quoted(first)} to {quoted(unit)}. Split the file.", day.line
            )
        scales[unit] = sizes[pair[0]] / sizes[pair[1]]
        report.assume(f"Days in {pair[0]} are converted to {pair[1]}, which the first is in.")
    return scales
