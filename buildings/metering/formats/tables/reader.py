"""Finding a sheet's channels, and the name, role and unit of each."""

import re
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.assembly import settle_unit
from buildings.metering.formats.channels import Channel, Plain, Reading, Role, role_of
from buildings.metering.formats.naming import check_channels, numbered_apart
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.tables.cells import Cells
from buildings.metering.formats.tables.fields import Field, day_fields, single_fields
from buildings.metering.formats.tables.grouping import Group, group_rows
from buildings.metering.formats.tables.layout import Layout
from buildings.metering.formats.tables.numbers import Numbers, units_in_cells
from buildings.metering.formats.tables.shapes import Kind
from buildings.metering.formats.tables.sheet import Sheet
from buildings.metering.formats.tables.time_columns import TimeColumns
from buildings.metering.formats.tables.timing import times_of_days, times_of_rows
from buildings.metering.formats.units import (
    ENERGY_KWH,
    is_only_a_unit,
    load_unit_in,
    temperature_unit_in,
)

_BRACKETED_UNIT = re.compile(r"[(\[][km]?wh?[)\]]", re.IGNORECASE)
_MAX_TURNED_ROWS = 1600  # A day of minutes, and a preamble.


def table_channels(sheet: Sheet, options: Options, report: Report) -> list[Channel]:
    layout = Layout.of(_upright(sheet), report)
    if layout is None:
        raise report.error(
            "no row has a date or a timestamp and a number. Write times like 2026-03-01 14:30, "
            "and readings like 1234.5."
        )
    return _Table(layout, options, report).channels()


def _upright(sheet: Sheet) -> Sheet:
    """Turn a table that has its dates along the top and its times down the side."""
    if not sheet.columns or len(sheet.lines) > _MAX_TURNED_ROWS:
        return sheet
    dated = np.array([column.kinds == Kind.DATE for column in sheet.columns])
    row = int(dated.sum(axis=0).argmax())
    is_turned = dated[:, row].sum() > max(dated.sum(axis=1).max(), 1) and not dated[:, row + 1 :].any()
    return sheet.transposed(row) if is_turned and len(sheet.lines) - row > 23 else sheet


class _Table:
    def __init__(self, layout: Layout, options: Options, report: Report) -> None:
        self._layout, self._options, self._report = layout, options, report
        self._numbers = Numbers(layout.sheet, layout.rows, options)
        when = TimeColumns(layout, options, report)
        clocks = [at for at, kind in enumerate(layout.kinds) if kind == Kind.CLOCK]
        has_clock = when.has_times_of_day or any(len(layout.texts_of(at)) > 1 for at in clocks)
        self._fields = [] if has_clock else day_fields(layout, when.taken)
        self._times, self._good = times_of_days(when) if self._fields else times_of_rows(when)
        self._fields = self._fields or single_fields(layout, when.taken)
        taken = {*when.taken, *(at for field in self._fields for at in field.columns)}
        if self._fields and self._fields[0].step_minutes:  # A day's total is no tag.
            taken |= {at for at, header in enumerate(layout.headers) if words.TOTAL(header)}
        wall = self._times.wall_seconds if self._times.are_instants else self._times.wall_minutes
        moments = wall * 4096 + self._times.offset_minutes
        self._groups = group_rows(layout, taken, moments, options.channel, report)
        check_channels(len(self._groups) * len(self._fields), report)

    def channels(self) -> list[Channel]:
        channels = [
            self._channel(group, field)
            for group in self._groups
            for field in self._fields
            if self._has_numbers(group, field)
        ]
        return numbered_apart(channels)

    @cached_property
    def _preamble_cells(self) -> list[str]:
        return [cell for row in self._layout.preamble for cell in row if cell]

    @cached_property
    def _ids_in_preamble(self) -> list[str]:
        """Return what stands after a label such as "Meter number", in a file of one meter."""
        if len({group.meter for group in self._groups}) > 1:
            return []
        rows = (
            [part.strip() for cell in row[:4] for part in cell.split(":") if part.strip()]
            for row in self._layout.preamble
        )
        return [cells[1] for cells in rows if len(cells) > 1 and words.METER(cells[0])]

    def _has_numbers(self, group: Group, field: Field) -> bool:
        rows = self._layout.rows[group.positions]
        return any((self._layout.sheet.columns[at].kinds[rows] == Kind.NUMBER).any() for at in field.columns)

    def _header(self, group: Group, field: Field) -> str:
        if field.step_minutes:
            return field.label
        at = field.columns[0]
        header = group.headers[at]
        says_too_little = group.headers.count(header) > 1 or is_only_a_unit(header)
        if says_too_little and len(self._fields) > 1:  # Its name may stand above.
            above = [
                row[at]
                for row in self._layout.preamble[-2:]
                if row[at] and at and not is_only_a_unit(row[at])
            ]
            return " ".join([*above, header]).strip()
        return header

    def _channel(self, group: Group, field: Field) -> Channel:
        header = self._header(group, field)
        is_needed = (
            len(self._fields) > 1 or len({each.headers for each in self._groups}) > 1 or not group.keys
        )
        name = " ".join([*group.keys, *[header] * is_needed]).strip() or f"column {field.columns[0] + 1}"
        in_cells = " ".join(units_in_cells(self._layout.sheet.columns[field.columns[0]]))
        # A unit in the rows belongs to the plain column, not to one named as cost or temperature.
        is_plain = role_of(header, has_unit=False) not in (Role.OTHER, Role.TEMPERATURE)
        statements = [in_cells, group.unit * is_plain, header, *group.keys]
        statements += [label for label in group.labels if is_plain and _BRACKETED_UNIT.search(label)]
        unit = next(filter(None, map(load_unit_in, statements)), "")
        # A meter's or a site's name says nothing of its quantity.
        role = role_of(" ".join(text for text in statements if text != group.meter), has_unit=bool(unit))
        if words.fold(header) == "flexible kw":
            role = Role.OTHER
        read = partial(self._read, group, field, name, unit, statements)
        is_idle = role == Role.EXPORT and self._is_idle(group, field)
        labels = (header, *group.labels, *self._ids_in_preamble)
        return Channel(
            name,
            role,
            read,
            labels,
            group.meter,
            unit=unit,
            is_register=words.REGISTER(header),
            is_idle=is_idle,
            plain=partial(self._plain, group, field, [in_cells, group.unit]),
        )

    def _plain(self, group: Group, field: Field, units: list[str]) -> Plain:
        report = self._report.fork()
        rows, are_ends = self._cells(group, field, report).as_rows(self._options, report)
        return Plain(rows, are_ends, report, units, self._preamble_cells)

    def _is_idle(self, group: Group, field: Field) -> bool:
        rows = self._layout.rows[group.positions]
        columns = (self._layout.sheet.columns[at] for at in field.columns)
        return not any(
            text.strip("0.,") for column in columns for text in map(column.text, column.distinct(rows))
        )

    def _read(
        self, group: Group, field: Field, name: str, own_unit: str, statements: list[str], weather: bool
    ) -> Reading:
        options, report = self._options, self._report.fork()
        cells = self._cells(group, field, report)
        if weather:
            own_unit = next(filter(None, map(temperature_unit_in, [*statements, group.unit])), "")
            if not options.weather:  # It is read beside the load, and a unit that was given is the load's.
                options = replace(options, unit="")
        found = own_unit or self._unit_in_preamble(report, weather)
        unit = settle_unit(found, name, options, report, weather=weather)
        if weather:
            return cells.as_weather(name, unit, options, report)
        is_register = options.values == "register"
        if not options.values and unit in ENERGY_KWH:
            is_register = cells.run_up(report) or (
                cells.never_fall() and self._is_named_register(group, field)
            )
        return cells.as_load(name, unit, options, report, is_register=is_register)

    def _cells(self, group: Group, field: Field, report: Report) -> Cells:
        sheet, positions = self._layout.sheet, group.positions[self._good[group.positions]]
        rows, columns = self._layout.rows[positions], [sheet.columns[at] for at in field.columns]
        values, bad = self._numbers.read(columns, rows, report)
        bad_rows, bad_columns = np.nonzero(bad)
        report.bad_rows(
            sheet.lines[rows[bad_rows]],
            lambda at: f"{quoted(columns[bad_columns[at]][int(rows[bad_rows[at]])])} is not a usable number.",
        )
        times, lines = self._times.select(positions), sheet.lines[rows]
        if field.step_minutes:
            return Cells.of_days(times, values, lines, field.step_minutes)
        return Cells(times, values[:, 0], lines)

    def _is_named_register(self, group: Group, field: Field) -> bool:
        """Whether it is named as a register, or as a tariff beside one that runs."""
        header, quiet = self._header(group, field), Report(self._report.name, skip_bad_rows=True)
        siblings = (self._cells(group, other, quiet) for other in self._fields if other != field)
        return words.REGISTER(header) or (
            words.TARIFF(header) and any(each.run_up(quiet) for each in siblings)
        )

    def _unit_in_preamble(self, report: Report, weather: bool) -> str:
        find = temperature_unit_in if weather else load_unit_in
        cells = [*self._preamble_cells, *self._layout.headers]
        # A lone letter is a unit only where nothing else is in the cell.
        units = {
            unit
            for cell in cells
            if (unit := find(cell)) and (len(unit) > 1 or is_only_a_unit(cell) or words.UNIT(cell))
        }
        if len(units) != 1:
            return ""
        report.assume(f"The unit is {min(units)}, which the file names elsewhere.")
        return min(units)
