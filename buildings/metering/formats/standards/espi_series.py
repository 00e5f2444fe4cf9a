"""What a Green Button MeterReading measures, by the codes of ESPI, and its readings as arrays."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from buildings.metering.formats.assembly import Rows
from buildings.metering.formats.channels import Role
from buildings.metering.formats.instants import ROUNDED
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.standards.espi_feed import Resource
from buildings.metering.formats.standards.espi_links import MeterReading
from buildings.metering.limits import LONGEST_MINUTES
from forecasting.series.grid import Flags, Floats
from forecasting.series.spacing import usual

_UNITS = {72: "Wh", 38: "W"}
_OTHER_UNITS = {
    5: "A",
    29: "V",
    42: "m3",
    61: "VA",
    63: "var",
    71: "VAh",
    73: "varh",
    119: "ft3",
    169: "therms",
}
_DIRECTIONS = {
    0: ("delivered", Role.LOAD),
    1: ("delivered", Role.LOAD),
    4: ("net", Role.NET),
    19: ("received", Role.EXPORT),
    20: ("both ways", Role.OTHER),
}
_ELECTRICITY = (1, 2)  # As commodities. As a service it is 0.
_COMMODITIES, _SERVICES = {7: "gas", 8: "gas", 9: "water"}, {1: "gas", 2: "water"}
_ACCUMULATING = (1, 2, 3, 9)  # bulkQuantity, continuousCumulative, cumulative and summation.
_LARGEST_POWER_OF_TEN = 12


@dataclass(frozen=True)
class Measure:
    usage_point: Resource | None
    direction: str
    role: Role
    unit: str  # Blank if it is not given, or is no unit of load.
    other: str  # What it is, if not electric load.
    accumulates: bool
    is_coarse: bool = False  # Daily, or by the bill.

    @classmethod
    def of(cls, reading: MeterReading, report: Report) -> Self:
        uom, commodity, flow, accumulation = (
            _code(reading.reading_type, name, report)
            for name in ("uom", "commodity", "flowDirection", "accumulationBehaviour")
        )
        service, other = _code(reading.usage_point, "kind", report), ""
        if commodity not in _ELECTRICITY and (commodity or service):
            other = _COMMODITIES.get(commodity) or _SERVICES.get(service, "another commodity")
        elif uom and uom not in _UNITS:
            other = _OTHER_UNITS.get(uom, f"unit {uom}")
        direction, role = _DIRECTIONS.get(flow, (f"direction {flow}", Role.OTHER))
        unit = "" if other else _UNITS.get(uom, "")
        accumulates = accumulation in _ACCUMULATING and unit != "W"
        return cls(reading.usage_point, direction, Role.OTHER if other else role, unit, other, accumulates)


@dataclass(frozen=True, eq=False)
class Series:
    measure: Measure
    title: str
    rows: Rows
    qualities: Floats
    faults: list[tuple[int, str, str]]
    notes: list[str]

    def select(self, which: Flags) -> Self:
        return replace(self, rows=self.rows.select(which), qualities=self.qualities[which])

    @property
    def usual_minutes(self) -> int:
        return usual(self.rows.minutes) if self.rows.minutes is not None and len(self.rows.minutes) else 0


def series_of(reading: MeterReading, report: Report) -> list[Series]:
    """Return its interval readings, and apart from them any daily or billing totals."""
    power = _code(reading.reading_type, "powerOfTenMultiplier", report)
    if reading.reading_type and abs(power) > _LARGEST_POWER_OF_TEN:
        raise report.error(f"{power} is not a powerOfTenMultiplier. Mend it.", reading.reading_type.line)
    length_seconds = max(_code(reading.reading_type, "intervalLength", report), 0)
    table = np.concatenate([_table(block, length_seconds) for block in reading.blocks])
    faults = [fault for block in reading.blocks for fault in block.faults]
    for problem, bad in (
        ("this IntervalReading has no start.", np.isnan(table[:, 1])),
        ("this interval is shorter than a minute.", (table[:, 2] > 0) & (table[:, 2] < 59)),
    ):
        faults += [(int(line), problem, "") for line in table[bad, 0]]
    lines, starts, durations, values, qualities = table[
        ~np.isnan(table[:, 1]) & ((table[:, 2] == 0) | (table[:, 2] >= 59))
    ].T
    with np.errstate(over="ignore"):
        values = values * 10**power if power >= 0 else values / 10**-power
    moments, minutes = (((seconds + 30) // 60).astype(np.int64) for seconds in (starts, durations))
    notes = [ROUNDED] * bool((starts % 60).any())
    notes += [f"Values are multiplied by {10.0**power:g}, as powerOfTenMultiplier says."] * bool(power)
    rows = Rows(moments, values, lines.astype(np.int64), minutes)
    whole = Series(Measure.of(reading, report), reading.resource.entry.title, rows, qualities, faults, notes)
    # Some feeds stretch one reading over the hour that the clocks change.
    is_fine = (minutes <= LONGEST_MINUTES).any()
    coarse = minutes > (2 * LONGEST_MINUTES if whole.usual_minutes <= LONGEST_MINUTES else LONGEST_MINUTES)
    totals = replace(whole.select(coarse), measure=replace(whole.measure, is_coarse=True, role=Role.OTHER))
    return [whole.select(~coarse)] * bool(is_fine or not coarse.any()) + [totals] * bool(coarse.any())


def _table(block: Resource, length_seconds: int) -> Floats:
    """Return a row for each reading. One without a timePeriod follows on from the block's start."""
    table = np.array(block.readings, np.float64).reshape(-1, 5)
    if not table[:, 2].any():
        table[:, 2] = length_seconds
    start = block.fields.get("start", "")
    if (
        length_seconds
        and not block.faults
        and np.isnan(table[:, 1]).all()
        and re.fullmatch("[0-9]{1,13}", start)
    ):
        table[:, 1] = int(start) + np.cumsum(table[:, 2]) - table[:, 2]
    return table


def _code(resource: Resource | None, name: str, report: Report) -> int:
    """Return 0, which ESPI uses for "none", where it is not given."""
    if resource is None or name not in resource.fields:
        return 0
    if not re.fullmatch("[-+]?[0-9]{1,10}", text := resource.fields[name]):
        raise report.error(
            f"this {resource.kind}'s {name}, {quoted(text)}, is not a whole number.", resource.line
        )
    return int(text)
