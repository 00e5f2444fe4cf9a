"""Open-Meteo's CSV: a table of places, then one table for each of current, 15-minute, hourly and daily values."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from buildings.metering.formats.channels import Channel
from buildings.metering.formats.naming import check_channels
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report
from buildings.metering.formats.standards.observations import picked, station_rows
from buildings.metering.formats.standards.open_meteo import (
    AIR,
    CURRENT_LEFT_OUT,
    Place,
    Variable,
    is_temperature,
    variable_channels,
)
from buildings.metering.formats.standards.records import (
    Faults,
    Header,
    cells_of,
    numbered_lines,
    pass_over_titles,
    squashed,
)
from buildings.metering.formats.tables.sheet import check_extent
from buildings.metering.formats.units import load_units_in

_OFFSET = "utc_offset_seconds"
_TIMES = ("time", "current_weather_time")
_NAME_AND_UNIT = re.compile(r"(\w+)\s?\((.*)\)")


@dataclass
class _Table:
    names: list[str]
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)

    @property
    def is_series(self) -> bool:
        """A table of current weather has one row for each place."""
        return "time" in self.names and len(self.rows) > len(set(self.column("location_id")))

    def column(self, name: str) -> list[str]:
        at = self.names.index(name) if name in self.names else len(self.names)
        return [row[at] if at < len(row) else "" for row in self.rows]


def recognises(text: str) -> bool:
    return Header.find(text, _is_first_header) is not None


def _names(cells: list[str]) -> list[str]:
    return [
        _OFFSET if cell[:1].isalpha() and squashed(cell) == squashed(_OFFSET) else cell.lower()
        for cell in cells
    ]


def _is_first_header(cells: list[str]) -> bool:
    names = _names(cells)
    if _OFFSET in names:
        return "time" not in names
    # Without its places, it is told from a person's own table by holding nothing but variables and units.
    variables = [name for name in names if name not in ("", "time", "location_id")]
    return (
        "time" in names
        and any(name.startswith(AIR) for name in variables)
        and all(_NAME_AND_UNIT.fullmatch(name) for name in variables)
        and not any(load_units_in(name) for name in variables if "/m" not in name)
    )


def channels(text: str, options: Options, report: Report) -> list[Channel]:
    header = Header.find(text, _is_first_header)
    assert header is not None
    places: dict[str, Place] = {}
    variables: list[Variable] = []
    tables = _tables(text, header, report)
    has_series = any(table.is_series for table in tables)
    for table in tables:
        if _OFFSET in table.names:
            places = _places(table, report)
        elif "time" in table.names and (table.is_series or not has_series):
            variables += _variables(table, places, report)
            check_channels(len(variables), report)
        elif table.rows:
            report.assume(CURRENT_LEFT_OUT)
    return variable_channels(_joined(variables), options, report)


def _joined(variables: list[Variable]) -> list[Variable]:
    """Make one of each variable whose header is repeated, as when downloads are put end to end."""
    parts = defaultdict(list)
    for each in variables:
        parts[each.place, each.section, each.name, each.unit].append(each)
    return [
        Variable(
            *key,
            [time for each in found for time in each.times],
            [value for each in found for value in each.values],
            np.concatenate([each.lines for each in found]),
        )
        for key, found in parts.items()
    ]


def _tables(text: str, header: Header, report: Report) -> list[_Table]:
    tables: list[_Table] = []
    titles, faults = [], Faults()
    for number, line in numbered_lines(text, report):
        cells = cells_of(line, header.separator)
        if number < header.line:
            titles.append(number)
        elif number == header.line or any(cell.lower() in (*_TIMES, _OFFSET) for cell in cells):
            tables.append(_Table(_names(cells)))
        elif len(cells) > len(tables[-1].names):
            faults.add(number, "there are more fields than the header names.")
        else:
            tables[-1].lines.append(number)
            tables[-1].rows.append(cells)
            check_extent(number, len(tables[-1].names), report.name)
    pass_over_titles(titles, report)
    faults.tell(report)
    return tables


def _places(table: _Table, report: Report) -> dict[str, Place]:
    if "" in (offsets := table.column(_OFFSET)):
        raise report.error(
            f"{_OFFSET} is blank, so the times cannot be placed. Fill it in.", table.lines[offsets.index("")]
        )
    columns = map(table.column, ("location_id", _OFFSET, "latitude", "longitude", "timezone"))
    return {
        key: Place(f"location {key}" * (len(table.rows) > 1), offset, (key, *labels))
        for key, offset, *labels in zip(*columns, strict=True)
    }


def _variables(table: _Table, places: dict[str, Place], report: Report) -> list[Variable]:
    named = [
        (match[1], match[2]) if (match := _NAME_AND_UNIT.fullmatch(name)) else (name, "")
        for name in table.names
    ]
    wanted = [
        (*each, table.column(name))
        for each, name in zip(named, table.names, strict=True)
        if is_temperature(each[0])
    ]
    if not wanted:
        return []
    times, lines = table.column("time"), np.array(table.lines, np.int64)
    section = "minutely_15" if _is_quarter_hourly(times) else "hourly"
    variables = []
    for key, rows in station_rows(table.column("location_id"), times, lines, report).items():
        if places and key not in places:
            report.bad_rows(lines[rows], lambda _: "this location is not among those at the top of the file.")
            continue
        place = places.get(key) or Place(f"location {key}" * bool(key), labels=(key,))
        for name, unit, texts in wanted:
            values = ["" if text.lower() == "nan" else text for text in picked(texts, rows)]
            variables.append(Variable(place, section, name, unit, picked(times, rows), values, lines[rows]))
    return variables


def _is_quarter_hourly(times: list[str]) -> bool:
    """The file does not name its tables."""
    first = times[:4]
    if all(time.isdecimal() and len(time) < 12 for time in first):
        return len({int(time) % 3600 for time in first}) > 1
    return len({time.partition(":")[2][:2] or "00" for time in first}) > 1
