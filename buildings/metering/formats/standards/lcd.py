"""NOAA Local Climatological Data: every report of a station, on local standard time."""

import re
from functools import partial

import numpy as np

from buildings.metering.formats.assembly import Rows
from buildings.metering.formats.channels import Channel
from buildings.metering.formats.clocks import standard_offsets
from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import Report, named_lines
from buildings.metering.formats.standards.observations import (
    picked,
    station_rows,
    temperature_channel,
    temperatures,
    timed_rows,
)
from buildings.metering.formats.standards.records import Header, squashed
from buildings.metering.formats.standards.settled import ignore_options
from buildings.metering.formats.units import TEMPERATURE_UNITS, load_units_in, stated_unit, to_celsius
from forecasting.series.grid import Floats, Ints

# Only the oldest layout names the unit. Its Fahrenheit is what was measured, and its Celsius is derived.
_UNIT_OF_COLUMN = {"hourlydrybulbtempf": "F", "hourlydrybulbtempc": "C", "hourlydrybulbtemperature": ""}
_MISSING = ("*", "M")
_METAR_CELSIUS = re.compile(r" (M?\d\d)/(?:M?\d\d)? [AQ]\d{4}")
_METAR_TOLERANCE_C = 1.5  # Both figures are rounded.


def recognises(text: str) -> bool:
    return Header.find(text, _is_header) is not None


def _is_header(names: list[str]) -> bool:
    found = {squashed(name) for name in names if name[:1].isalpha()}
    # A meter's table may have borrowed the column.
    return "date" in found and bool(found & _UNIT_OF_COLUMN.keys()) and not any(map(load_units_in, names))


def channels(text: str, options: Options, report: Report) -> list[Channel]:
    header = Header.find(text, _is_header)
    assert header is not None
    at, unit = next(
        (at, unit) for name, unit in _UNIT_OF_COLUMN.items() if (at := header.position(name)) is not None
    )
    wanted = [at, *map(header.position, ("date", "rem", "station", "name"))]
    lines, (*columns, stations, names) = header.columns(text, wanted, report)
    return [
        temperature_channel(
            f"{station} {header.names[at]}".strip(),
            partial(_rows, columns, lines, positions, unit, options),
            options,
            report,
            meter=station,
            labels=(header.names[at], names[positions[0]]),
        )
        for station, positions in station_rows(stations, columns[1], lines, report).items()
    ]


def _rows(
    columns: list[list[str]], lines: Ints, positions: Ints, unit: str, options: Options, report: Report
) -> tuple[Rows, str]:
    (texts, times, remarks), lines = (picked(column, positions) for column in columns), lines[positions]
    numbers = ["" if text in _MISSING else text.removesuffix("s").removesuffix("*") for text in texts]
    values, good = temperatures(numbers, lines, report)
    if (suspect := np.array([text.endswith("s") for text in texts]) & ~np.isnan(values)).any():
        report.warn(f"NOAA marks temperatures as suspect on {named_lines(lines[suspect])}. They are kept.")
    if not unit:
        _check_unit(_unit_by_metar(values, remarks), options, report)
    if options.clock != "standard":
        ignore_options(options, report, "clock")
    report.assume(f"Times are the station's standard time all year, taken to be that of {options.timezone}.")
    offsets_at = partial(standard_offsets, timezone=options.timezone)
    return timed_rows(times, values, good, lines, offsets_at, options, report), unit


def _check_unit(likely: str, options: Options, report: Report) -> None:
    if not options.unit:
        hint = f" Its METAR remarks point to °{likely}." if likely else ""
        problem = f"{report.name} does not name its unit, and NOAA issues both °F and °C.{hint}"
        raise Question(problem, "unit", TEMPERATURE_UNITS)
    if likely and likely != (unit := stated_unit(options.unit, weather=True)):
        report.warn(f"The METAR remarks point to °{likely}, but the file is read as °{unit}, as asked.")


def _unit_by_metar(values: Floats, remarks: list[str]) -> str:
    """Return the one unit in which the values agree with the reports' own text, which is always in °C."""
    matches = map(_METAR_CELSIUS.search, remarks)
    metar_c = np.array([float(match[1].replace("M", "-")) if match else np.nan for match in matches])
    both = np.isfinite(values) & ~np.isnan(metar_c)
    agreeing = [
        unit
        for unit in TEMPERATURE_UNITS
        if both.any() and np.median(np.abs(to_celsius(values, unit) - metar_c)[both]) < _METAR_TOLERANCE_C
    ]
    return agreeing[0] if len(agreeing) == 1 else ""
