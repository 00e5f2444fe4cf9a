"""What the weather formats share: their times, their missing reports, and stations side by side."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from buildings.metering.formats.assembly import Rows, settle_unit, weather_reading
from buildings.metering.formats.channels import Channel, Reading, Role
from buildings.metering.formats.naming import check_channels
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.standards.records import Faults
from buildings.metering.formats.standards.settled import ignore_options, require_weather
from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.dates import NO_DAY, days_in_order, numeric_seconds, settle_order
from buildings.metering.formats.tables.numbers import plain_numbers
from buildings.metering.formats.tables.shapes import Kind
from buildings.metering.formats.tables.stamps import ABSENT, UNKNOWN_ZONE, Stamps
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints


def temperature_channel(
    name: str,
    rows_of: Callable[[Report], tuple[Rows, str]],
    options: Options,
    report: Report,
    *,
    meter: str = "",
    labels: tuple[str, ...] = (),
) -> Channel:
    """`rows_of` gives the reports, and their unit if the file has one."""

    def read(weather: bool) -> Reading:
        own = report.fork()
        require_weather(weather, own)
        rows, found = rows_of(own)
        return temperature_reading(name, rows, found, options, own)

    return Channel(name, Role.TEMPERATURE, read, labels, meter)


def temperature_reading(name: str, rows: Rows, found_unit: str, options: Options, report: Report) -> Reading:
    ignore_options(options, report, "stamp", "values")
    unit = settle_unit(found_unit, name, options, report, weather=True)
    if (blanks := np.isnan(rows.values)).any():
        report.assume(f"There is no temperature on {named_lines(rows.lines[blanks])}.")
    return weather_reading(name, rows.select(~blanks), unit, report)


def station_rows(
    stations: Sequence[str], times: Sequence[str], lines: Ints, report: Report
) -> dict[str, Ints]:
    """Return the positions of each station's or place's rows."""
    positions, faults = defaultdict(list), Faults()
    for position, (station, time) in enumerate(zip(stations, times, strict=True)):
        if any(map(str.isdigit, time)):
            positions[station].append(position)
        else:  # A stray line must not pass for a station of its own.
            faults.add(int(lines[position]), "there is no date and time.")
    faults.tell(report)
    check_channels(len(positions), report)
    return {station: np.array(found) for station, found in positions.items()}


def picked(texts: Sequence[str], positions: Ints) -> list[str]:
    return [texts[position] for position in positions.tolist()]


def temperatures(texts: Sequence[str], lines: Ints, report: Report) -> tuple[Floats, Flags]:
    """Return the numbers, with NaN for a blank, and which rows are good."""
    column = Column.of(texts)
    values = plain_numbers(column)
    bad = np.flatnonzero(~np.isfinite(values) & (column.kinds != Kind.BLANK))
    report.bad_rows(lines[bad], lambda at: f"{quoted(texts[bad[at]])} is not a temperature.")
    return values, ~np.isin(np.arange(len(values)), bad)


def timed_rows(
    times: Sequence[str],
    values: Floats,
    good: Flags,
    lines: Ints,
    offsets_at: Callable[[Ints], Ints | int],
    options: Options,
    report: Report,
) -> Rows:
    """Return the good rows in UTC. `offsets_at` gives the minutes ahead of UTC of times that do not say."""
    wall, offsets, timed = _wall_times(Column.of(times), options, report)
    bad = np.flatnonzero(~timed)
    report.bad_rows(lines[bad], lambda at: f"{quoted(times[bad[at]])} is not a date and time.")
    local = timed & (offsets == ABSENT)
    if local.any():
        offsets[local] = offsets_at(wall[local])
    return Rows(wall - offsets, values, lines).select(good & timed)


def _wall_times(column: Column, options: Options, report: Report) -> tuple[Ints, Ints, Flags]:
    """Return minutes since 1970 on the file's clock, each row's own offset or ABSENT, and which are times."""
    if column.usual_kind() == Kind.NUMBER and (found := numeric_seconds(plain_numbers(column))):
        seconds, kind = found
        offsets = np.full(len(seconds), 0 if kind == "epoch" else ABSENT)
        return (np.nan_to_num(seconds).astype(np.int64) + 30) // 60, offsets, ~np.isnan(seconds)
    stamps = Stamps.of(column, options.timezone)
    days = days_in_order(stamps, settle_order(stamps, column.distinct(), column[0], options, report))
    if (stamps.seconds == ABSENT).all() and (days != NO_DAY).sum() > 1:
        raise report.error("it has dates but no times of day. Export hourly values.")
    clocks = np.where(stamps.seconds == ABSENT, 0, stamps.seconds)  # A spreadsheet leaves out midnight.
    timed = (days != NO_DAY) & (clocks >= 0) & (stamps.offset_minutes != UNKNOWN_ZONE)
    wall = days * MINUTES_PER_DAY + (clocks + 30) // 60
    return wall[column.codes], stamps.offset_minutes[column.codes].astype(np.int64), timed[column.codes]


def utc_name(offset_minutes: int) -> str:
    hours, minutes = divmod(abs(offset_minutes), 60)
    return f"UTC{'-' if offset_minutes < 0 else '+'}{hours:02}:{minutes:02}" if offset_minutes else "UTC"
