"""Green Button (NAESB ESPI) XML. Each usage point's quantity and direction is a channel."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from buildings.metering.formats.assembly import Rows, load_reading, settle_unit
from buildings.metering.formats.channels import Channel, Reading, Role
from buildings.metering.formats.naming import distinct_names, numbered_apart
from buildings.metering.formats.options import Options
from buildings.metering.formats.registers import RISING_SHARE
from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.standards.espi_feed import Resource, read_feed
from buildings.metering.formats.standards.espi_links import addresses, tie
from buildings.metering.formats.standards.espi_series import Measure, Series, series_of
from buildings.metering.formats.standards.records import Faults
from buildings.metering.formats.standards.settled import ignore_options, require_load, unit_of_other
from buildings.metering.limits import LONGEST_MINUTES

_OPENING = re.compile(r"\s*<")
_MARK = re.compile(r"naesb\.org/espi|[<:](?:IntervalBlock|UsagePoint|ReadingType)[\s>]")
_SYNONYMS = {Role.LOAD: ("import", "forward"), Role.EXPORT: ("export", "reverse")}
_ESTIMATED, _DOUBTFUL = [8, 9], [10, 12]  # Codes of quality: the latter are questionable, and projected.


def recognises(text: str) -> bool:
    return bool(_OPENING.match(text) and _MARK.search(text))


def channels(text: str, options: Options, report: Report) -> list[Channel]:
    require_load(options.weather, report)
    alike: dict[Measure, list[Series]] = defaultdict(list)
    for reading in tie(read_feed(text, report), report):
        for series in series_of(reading, report):
            alike[series.measure].append(series)
    if not alike:
        raise report.error(
            "this Green Button file has no IntervalReadings. Download the usage, not a summary."
        )
    if not options.channel and all(measure.other or measure.is_coarse for measure in alike):
        held = " and ".join(dict.fromkeys(measure.other or "daily or billing totals" for measure in alike))
        raise report.error(
            f"it holds {held}, but no electricity by the hour or less. Download interval data."
        )
    points = list(dict.fromkeys(measure.usage_point for measure in alike))
    meters = dict(zip(points, distinct_names(list(map(_meter_id, points))), strict=True))
    found = []
    for measure, parts in alike.items():
        meter = meters[measure.usage_point]
        joined = _joined(parts)
        for series in [joined] if len(parts) == 1 or not _clashes(joined.rows) else parts:
            length = f"{series.usual_minutes} min" * (series is not joined)
            found.append(_channel(series, meter, length, options, report))
    return numbered_apart(found)


def _meter_id(point: Resource | None) -> str:
    if point is None:
        return ""
    return next(
        (path.rpartition("/")[2] for path in addresses(point, "self")), point.entry.title or "UsagePoint"
    )


def _joined(parts: list[Series]) -> Series:
    """Some feeds have a MeterReading for each month, or for each length of interval."""
    rows = Rows(
        *(np.concatenate([getattr(part.rows, name) for part in parts]) for name in vars(parts[0].rows))
    )
    return replace(
        parts[0],
        rows=rows,
        qualities=np.concatenate([part.qualities for part in parts]),
        faults=[fault for part in parts for fault in part.faults],
        notes=[note for part in parts for note in part.notes],
    )


def _clashes(rows: Rows) -> bool:
    """Whether readings overlap, other than by being the same."""
    rows = rows.select(~np.isnan(rows.values))
    rows = rows.select(np.argsort(rows.moments, kind="stable"))
    assert rows.minutes is not None
    gaps = np.diff(rows.moments)
    same = (gaps == 0) & (rows.values[1:] == rows.values[:-1]) & (np.diff(rows.minutes) == 0)
    return bool(((gaps < rows.minutes[:-1].clip(1, LONGEST_MINUTES)) & ~same).any())


def _channel(series: Series, meter: str, length: str, options: Options, report: Report) -> Channel:
    measure = series.measure
    marks = ["register" * measure.accumulates, "totals" * measure.is_coarse, length]
    name = " ".join(filter(None, [meter, measure.direction, measure.other or measure.unit, *marks]))
    titles = [series.title, measure.usage_point.entry.title if measure.usage_point else ""]
    return Channel(
        name,
        measure.role,
        partial(_read, name, series, options, report),
        (measure.direction, measure.other, length, *_SYNONYMS.get(measure.role, ()), *titles),
        meter,
        unit=measure.unit,
        is_register=measure.accumulates,
        is_idle=not np.nan_to_num(series.rows.values).any(),
    )


def _read(name: str, series: Series, options: Options, report: Report, weather: bool) -> Reading:
    report, measure, rows = report.fork(), series.measure, series.rows
    require_load(weather, report)
    if measure.is_coarse:
        raise report.error(
            f"{quoted(name)} has readings of over {LONGEST_MINUTES} minutes. Choose another --channel."
        )
    if measure.other:
        unit = unit_of_other(measure.other, name, options, report)
    else:
        unit = settle_unit(measure.unit, name, options, report, weather=False)
    faults = Faults()
    for fault in series.faults:
        faults.add(*fault)
    faults.tell(report)
    ignore_options(options, report, "stamp", "clock")
    report.assume("Times are starts, in seconds since 1970 UTC, as in all Green Button files.")
    _describe(series, report)
    is_register = options.values == "register" if options.values else _is_register(series, report)
    assert rows.minutes is not None
    if not rows.minutes.any():
        rows = replace(rows, minutes=None)
    return load_reading(name, rows, unit, report, is_register=is_register)


def _describe(series: Series, report: Report) -> None:
    lines, minutes = series.rows.lines, series.rows.minutes
    assert minutes is not None
    for note in series.notes:
        report.assume(note)
    if series.measure.role == Role.NET:
        report.assume("The readings are net: delivered less received.")
    if (estimated := np.isin(series.qualities, _ESTIMATED)).any():
        report.assume(f"Estimated readings count like the others: {named_lines(lines[estimated])}.")
    if (doubtful := np.isin(series.qualities, _DOUBTFUL)).any():
        report.warn(f"Readings marked as questionable or projected are kept: {named_lines(lines[doubtful])}.")
    if minutes.any() and (odd := (minutes == 0) | (minutes > LONGEST_MINUTES)).any():
        report.warn(f"A duration of 0 or over an hour gives way to the usual one: {named_lines(lines[odd])}.")


def _is_register(series: Series, report: Report) -> bool:
    """Feeds also give the code of a register to plain interval values, which rise and fall."""
    if not series.measure.accumulates:
        return False
    values = series.rows.values[np.argsort(series.rows.moments, kind="stable")]
    steps = np.diff(values[np.isfinite(values)])
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if falls <= max((1 - RISING_SHARE) * (rises + falls), rises >= 3):
        return True
    report.warn(
        "accumulationBehaviour says this is a running register, but the values rise and fall, so each is read as "
        "one interval's. If it is a register, use --values register."
    )
    return False
