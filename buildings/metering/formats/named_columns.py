"""Columns that are known by their names: humidity, sun and wind, and a building's controls and zones."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from buildings.metering.formats.assembly import Rows, load_reading, sampled_reading
from buildings.metering.formats.channels import Channel, Plain, Reading
from buildings.metering.formats.export import Export
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.units import is_only_a_unit, temperature_unit_in, to_celsius
from buildings.metering.limits import LONGEST_MINUTES
from buildings.portfolio.validators import plain_column
from forecasting.series.grid import Floats
from forecasting.series.spacing import usual

Key = TypeVar("Key")

CELSIUS = "°C"
# A letter after a space is no unit, since a building may have a Wing C and a Wing F.
_DEGREES_AT_END = re.compile(
    r"(?:_|[\s_,]*(?:[(\[]\s*)?(?:[°º]|(?<![a-z])deg(?:rees)?)[\s_]*|\s*[(\[]|[\s_,]+(?=celsius|fahrenheit))"
    r"(c|f)(?:elsius|ahrenheit)?[)\]]?$"
)
_EVEN_SHARE = 0.9
_FAR_OUTSIDE_C = 8


@dataclass(frozen=True)
class NamedColumn:
    name: str
    unit: str
    sort: Literal["mean", "setting", "temperature"] = "mean"
    bounds: tuple[float, float] | None = None  # Within which its values are expected.


def split_degrees(heading: str) -> tuple[str, str]:
    """Return a heading in plain form without its unit of temperature, and that unit: C, F or a blank."""
    plain = plain_column(heading)
    found = _DEGREES_AT_END.search(plain)
    return (plain[: found.start()], found[1].upper()) if found else (plain, "")


def find_columns(export: Export, wanted: Mapping[Key, NamedColumn]) -> dict[Key, list[Channel]]:
    """Return the channel of each that the file has; of an archive or a workbook, one for each part.

    Failing its very name, a temperature takes the one column that differs only in its unit.
    """
    free: dict[str, list[Channel]] = defaultdict(list)
    for channel in export.channels:
        if channel.plain and channel.name != export.options.channel:
            free[plain_column(channel.name)].append(channel)
    if len(export.channels) == 1 and free:  # In a log of one point, its name is in every row.
        names = {plain_column(column.name) for column in wanted.values()}
        labels = [plain_column(label) for label in export.channels[0].labels]
        free = {label: export.channels for label in labels if label in names} or free
    found = {key: free.pop(plain_column(column.name), []) for key, column in wanted.items()}
    stems = {
        key: split_degrees(column.name)[0]
        for key, column in wanted.items()
        if column.unit == CELSIUS and not found[key]
    }
    for key, stem in stems.items():
        alike = [name for name in free if split_degrees(name)[0] == stem]
        if len(alike) == 1 and list(stems.values()).count(stem) == 1:
            found[key] = free.pop(alike[0])
    return {key: channels for key, channels in found.items() if channels}


def without(export: Export, found: Mapping[Key, Sequence[Channel]]) -> Export:
    taken = {channel for channels in found.values() for channel in channels}
    return replace(export, channels=[channel for channel in export.channels if channel not in taken])


def read_column(export: Export, column: NamedColumn, channels: Sequence[Channel]) -> Reading:
    asked = export.options.unit
    degrees = temperature_unit_in(asked) if is_only_a_unit(asked) else ""  # Any other unit is the load's.

    def as_column(channel: Channel) -> Channel:
        assert channel.plain
        plain = channel.plain()
        return replace(channel, read=lambda _: _reading(channel.name, plain, column, degrees))

    return export.read_channels([as_column(channel) for channel in channels], weather=False)


def _reading(name: str, plain: Plain, column: NamedColumn, asked_degrees: str) -> Reading:
    rows, report, unit = plain.rows, plain.report, column.unit
    if unit == CELSIUS:
        stated = _stated_degrees(name, plain)
        unit = asked_degrees or stated or _likely_degrees(name, plain, column)
        if stated and stated != unit:
            report.warn(f"The file says {stated}, but it is read as {unit}, as asked.")
        rows = replace(rows, values=to_celsius(rows.values, unit))
    _warn_if_far_outside(name, rows, column, report)
    if _is_even(rows) or (column.sort == "mean" and rows.minutes is not None):
        reading = load_reading(name, rows, "kW", report, are_ends=plain.are_ends)  # Which converts nothing.
    elif column.sort == "setting":
        report.assume("Settings come unevenly, so each is taken to hold until the next.")
        reading = sampled_reading(name, rows, report, longest_minutes=1)
    else:
        report.assume("Measurements come unevenly, so each stands until the next, for up to an hour.")
        reading = sampled_reading(name, rows, report, longest_minutes=LONGEST_MINUTES)
    return replace(reading, unit=unit)


def _is_even(rows: Rows) -> bool:
    moments = np.unique(rows.moments)
    gaps = moments[1:] - moments[:-1]
    if not len(gaps):
        return rows.minutes is not None
    step = usual(gaps)
    return bool(step <= LONGEST_MINUTES and gaps.min() == step and np.mean(gaps == step) >= _EVEN_SHARE)


def _stated_degrees(name: str, plain: Plain) -> str:
    in_cells = (temperature_unit_in(text) for text in plain.units if is_only_a_unit(text))
    return split_degrees(name)[1] or next(filter(None, in_cells), "")


def _likely_degrees(name: str, plain: Plain, column: NamedColumn) -> str:
    as_c, as_f = (_outside(to_celsius(plain.rows.values, unit), column) for unit in "CF")
    if as_c > _FAR_OUTSIDE_C > as_f:
        plain.report.assume(f"{quoted(name)} names no unit, and is read as °F, which alone fits its limits.")
        return "F"
    return "C"


def _outside(values: Floats, column: NamedColumn) -> float:
    """Return how far their median lies beyond the column's bounds."""
    if column.bounds is None or np.isnan(values).all():
        return 0
    median = float(np.nanmedian(values))
    return max(column.bounds[0] - median, median - column.bounds[1], 0)


def _warn_if_far_outside(name: str, rows: Rows, column: NamedColumn, report: Report) -> None:
    if column.bounds is None:
        return
    low, high = column.bounds
    if _outside(rows.values, column) > (_FAR_OUTSIDE_C if column.unit == CELSIUS else high - low):
        typical = f"{np.nanmedian(rows.values):.4g} {column.unit}".strip()
        report.warn(
            f"{quoted(name)} is mostly about {typical}, far from its limits of {low:g} to {high:g}. "
            "Check its unit, and that it is the right column."
        )
