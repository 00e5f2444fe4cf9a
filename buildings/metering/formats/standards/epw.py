"""EnergyPlus weather files: eight header lines, then hours 1 to 24 of each day on standard time."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from buildings.metering.formats.assembly import COLDEST_C, HOTTEST_C, Rows
from buildings.metering.formats.channels import Channel, Reading, Role
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.standards.observations import temperature_reading, temperatures, utc_name
from buildings.metering.formats.standards.records import (
    Faults,
    Header,
    cells_of,
    numbered_lines,
    opening_lines,
    pass_over_titles,
)
from buildings.metering.formats.standards.settled import ignore_options, require_weather
from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.dates import NO_DAY, days_since_1970
from buildings.metering.formats.tables.numbers import plain_numbers
from buildings.metering.formats.units import to_celsius
from buildings.metering.limits import EARLIEST
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Ints, to_minute
from forecasting.series.spacing import usual

_NAME = "Dry bulb temperature"
_DRY_BULB = 6  # The field's position.
_MISSING_C = 99.9
_LOCATION_FIELDS = 10
_KEYWORDS = ("LOCATION", "DESIGN CONDITIONS", "TYPICAL/EXTREME", "GROUND TEMP", "HOLIDAYS/DAY", "COMMENTS")


@dataclass
class _Body:
    per_hour: int = 0  # Records in each hour; 0 if the header does not say.
    lines: list[int] = field(default_factory=list)
    times: list[list[int]] = field(default_factory=list)  # Year, month, day, hour and minute.
    dry_bulb: list[str] = field(default_factory=list)


def recognises(text: str) -> bool:
    starts = [line.lstrip(' "').upper() for line in opening_lines(text)]
    return sum(
        any(start.startswith(word) for start in starts) for word in (*_KEYWORDS, "DATA PERIODS")
    ) > 2 or (starts[0].startswith("LOCATION") and any(start.startswith("DATA PERIODS") for start in starts))


def channels(text: str, options: Options, report: Report) -> list[Channel]:
    location = Header.find(text, lambda names: "".join(names[:1]).upper() == "LOCATION")
    if location is None:
        raise report.error("this EPW file has lost its LOCATION line, which gives its time zone. Restore it.")
    body = _body(text, location, report)
    read = partial(_read, body, _offset_minutes(location, report), options, report)
    return [Channel(_NAME, Role.TEMPERATURE, read, tuple(location.names[1:2]))] if body.lines else []


def _offset_minutes(location: Header, report: Report) -> int:
    # The zone is last but one. Counting from the end allows for commas in the name of the place.
    fields = location.names + [""] * (_LOCATION_FIELDS - len(location.names))
    hours = plain_numbers(Column.of([fields[-2]]))[0]
    if not -12 <= hours <= 14:
        raise report.error(
            f"{quoted(fields[-2])} is not a time zone in hours from UTC. Mend it.", location.line
        )
    return round(hours * 60)


def _body(text: str, location: Header, report: Report) -> _Body:
    body, titles, faults, in_header = _Body(), [], Faults(), True
    for number, line in numbered_lines(text, report):
        cells = cells_of(line, location.separator) or [""]
        keyword, time = cells[0].upper(), [*cells[:4], "".join(cells[4:5]) or "0"]
        if keyword.startswith("DATA PERIODS"):
            body.per_hour, in_header = _per_hour("".join(cells[2:3]), number, report), False
        elif all(cell.isdecimal() and len(cell) <= 4 for cell in time) and len(cells) > _DRY_BULB:
            in_header = False
            body.lines.append(number)
            body.times.append([int(cell) for cell in time])
            body.dry_bulb.append(cells[_DRY_BULB])
        elif not in_header:
            faults.add(number, "{} does not start with a year, month, day, hour and temperature.", line)
        elif not keyword.startswith(_KEYWORDS):
            titles.append(number)
    pass_over_titles(titles, report)
    faults.tell(report)
    return body


def _per_hour(text: str, line: int, report: Report) -> int:
    if text not in [str(count) for count in range(1, 61) if 60 % count == 0]:
        raise report.error(f"{quoted(text)} records in an hour do not divide it into minutes. Mend it.", line)
    return int(text)


def _read(body: _Body, offset_minutes: int, options: Options, report: Report, weather: bool) -> Reading:
    report = report.fork()
    require_weather(weather, report)
    ignore_options(options, report, "clock")
    report.assume(
        f"Times are {utc_name(offset_minutes)} all year, as the LOCATION line says. Hour 1 starts at 00:00."
    )
    lines = np.array(body.lines)
    wall, timed = _starts(body, lines, report)
    values, good = temperatures(body.dry_bulb, lines, report)
    rows = Rows(wall - offset_minutes, np.where(values == _MISSING_C, np.nan, values), lines).select(
        good & timed
    )
    early = rows.moments < to_minute(EARLIEST)
    reading = temperature_reading(_NAME, rows.select(~early), "C", options, report)
    return _with_early_reports(reading, rows.select(early), report) if early.any() else reading


def _starts(body: _Body, lines: Ints, report: Report) -> tuple[Ints, Flags]:
    """Return each record's start on the file's clock, and which are good."""
    year, month, day, hour, minute = np.array(body.times).T
    days = days_since_1970(year, month, day)
    timed = (days != NO_DAY) & (year >= 100) & (hour >= 1) & (hour <= 24) & (minute <= 60)
    report.bad_rows(lines[~timed], lambda _: "there is no such date and time. Hours run from 1 to 24.")
    hours = days * MINUTES_PER_DAY + (hour - 1) * 60
    step = 60 // (body.per_hour or _per_hour(str(usual(np.unique(hours, return_counts=True)[1])), 0, report))
    if len(np.unique(minute[timed])) > 1 and (minute[timed] > 0).all() and not (minute[timed] % step).any():
        into_hour = minute - step
    else:  # Writers disagree on the minute, so the order within the hour decides.
        into_hour = pd.Series(hours).groupby(hours).cumcount().to_numpy() * step
    extra = timed & (into_hour >= 60)
    report.bad_rows(lines[extra], lambda _: f"this hour has more than its {60 // step} record(s).")
    if (np.diff(year[timed])[np.diff(month[timed]) > 0] != 0).any():
        report.warn(
            f"This is a typical year, with months from {year[timed].min()} to {year[timed].max()}. Each keeps its "
            "own year, so it is not the weather of any one year's readings."
        )
    return hours + into_hour, timed & ~extra


def _with_early_reports(reading: Reading, early: Rows, report: Report) -> Reading:
    """Typical years often reach back further than readings may. Those months are shown, but not stored."""
    assert reading.observations is not None
    values_c = to_celsius(early.values, reading.unit)
    usable = (values_c >= COLDEST_C) & (values_c <= HOTTEST_C)
    if not usable.all():
        report.warn(f"There is no usable temperature on {named_lines(early.lines[~usable])}.")
    report.warn(
        f"Reports from before {EARLIEST.year} are listed but never stored: {named_lines(early.lines)}."
    )
    order = np.argsort(early.moments[usable], kind="stable")
    moments, values = reading.observations
    return replace(
        reading,
        observations=(
            np.append(early.moments[usable][order], moments),
            np.append(values_c[usable][order], values),
        ),
    )
